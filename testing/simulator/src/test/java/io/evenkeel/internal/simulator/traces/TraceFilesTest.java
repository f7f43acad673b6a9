package io.evenkeel.internal.simulator.traces;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TraceFilesTest {
    @TempDir
    Path folder;

    @Test
    void aBadClusterFileIsNamedWithItsRow() throws IOException {
        Path file = write("c.csv", "node;cores;speed\na;2;1,5\nb;2;fast");

        assertThatThrownBy(() -> ClusterFile.read(open(file)))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("c.csv: row 3: speed 'fast'");
    }

    @Test
    void aRowOfTotalsIsNotTakenForALargeNode() throws IOException {
        Path file = write("c.csv", "node,cores,speed\na,2,1E+00\nb,4,\nTotal,6,");

        assertThat(ClusterFile.read(open(file))).extracting(Machine::id).containsExactly("a", "b");
    }

    @Test
    void submitTimesAreReadInEveryCommonForm() throws IOException {
        Path file = write("t.csv", """
      submit,cost
      2026-01-31T12:00:00Z,1s
      2026-01-31 12:00:01,1s
      2026-01-31T13:00:02+0100,1s
      2026-01-31 07:00:03.5 -05:00,1s
      """);

        assertThat(Trace.read(open(file), Trace.ANY_NODE, BareUnit.MS).jobs())
                .extracting(TraceJob::submitMs)
                .containsExactly(0L, 1000L, 2000L, 3500L);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            31/01/2026 23:00      | 01/02/2026 00:00
            1/31/26 11:00 PM      | 2/1/26 12:00 AM
            01.02.2026 23:00:00   | 02.02.2026
            03/04/2026 9:00       | 03/04/2026 10:00
            31 Jan 2026 23:00:00  | February 1, 2026
            2026/01/31 23:00      | 2026/2/1 0:00
            1769860800s           | 1769864400s
            """)
    void theColumnShowsHowItsDatesAreMeant(String first, String anHourLater) throws IOException {
        Path file = write("t.csv", "submit;cost\n" + first + ";1s\n" + anHourLater + ";1s");
        assertThat(Trace.read(open(file), Trace.ANY_NODE, BareUnit.MS).jobs())
                .extracting(TraceJob::submitMs)
                .containsExactly(0L, 3_600_000L);
    }

    @Test
    void datesThatCanBeReadInTwoWaysAreRefused() throws IOException {
        Path file = write("t.csv", "submit,cost\n03/04/2026,1s\n04/04/2026,1s");
        assertThatThrownBy(() -> Trace.read(open(file), Trace.ANY_NODE, BareUnit.MS))
                .hasMessageContaining("row 2: submit '03/04/2026' could have the day or the month first");
    }

    @Test
    void bothFormatsOfClusterGiveMemoryAndGpus() throws IOException {
        Path ours = write("c.csv", "node,cores,Memory MB,GPUs\na,32,1024,\nb,8,2048,2");
        Path openb = write("o.csv", "sn,cpu_milli,memory_mib,gpu,model\na,32000,1024,0,\nb,8500,2048,2,T4");

        assertThat(ClusterFile.read(open(ours)))
                .isEqualTo(ClusterFile.read(open(openb)))
                .extracting(Machine::size)
                .containsExactly(new Size(32, 1024, 0), new Size(8, 2048, 2));
    }

    @Test
    void aJobMustFitOneNodeInEveryDimension() throws IOException {
        Path file = write("t.csv", "cost;cores;memoryMb;gpus\n1s;2;100;0,25\n1s;8;;1\n1s;1;;1.5\n1s;1;-1;\n1s;8;;");

        Trace trace = Trace.read(open(file), List.of(new Size(8, 100, 0), new Size(2, 100, 2)), BareUnit.MS);

        assertThat(trace.jobs()).extracting(TraceJob::size).containsExactly(new Size(2, 100, 0.25), Size.ofCores(8));
        assertThat(trace.complaints())
                .satisfiesExactly(
                        line -> assertThat(line).contains("neither a fraction", "row 4"),
                        line -> assertThat(line).contains("memory that is not from 0", "row 5"),
                        line -> assertThat(line).contains("no node has", "row 3"));
    }

    @Test
    void aPodArrivesWhenItIsCreatedAndRunsFromItsSchedulingToItsDeletion() throws IOException {
        Path file = write("pods.csv", """
                name,cpu_milli,memory_mib,num_gpu,gpu_milli,gpu_spec,qos,creation_time,deletion_time,scheduled_time
                part,2100,512,1,300,,LS,10,40,30
                pending,1000,512,0,0,,BE,11,50,
                months,64000,1024,4,1000,,LS,12,9000012,12
                """);

        Trace trace = Trace.read(open(file), Trace.ANY_NODE, BareUnit.MS);

        assertThat(trace.jobs())
                .containsExactly(
                        new TraceJob("part", 0, 3 * 10_000, 0, new Size(3, 512, 0.3), "", ""),
                        new TraceJob("months", 2000, 64 * 9_000_000_000L, 0, new Size(64, 1024, 4), "", ""));
        assertThat(trace.skipped()).containsOnlyKeys("a pod that was never scheduled");
    }

    @Test
    void columnsAfterTheEighteenthOfSwfAreIgnored() throws IOException {
        String row = "7 0 -1 20 2 -1 -1 2 30 -1 1 5 -1 -1 -1 -1 -1 -1";

        assertThat(jobsOf(row + " 0.5 gpu-queue\n", BareUnit.MS))
                .isEqualTo(jobsOf(row, BareUnit.MS))
                .containsExactly(new TraceJob("7", 0, 40_000, 60_000, Size.ofCores(2), "", "5"));
    }

    @ParameterizedTest
    @CsvSource({"32, 1, 32", "64, 2, 32", "129, 43, 3", "257, 9, 29"})
    void aWideJobBecomesTheGangWithFewestTasksAndKeepsItsRunTime(int cores, int tasks, int each) throws IOException {
        Path file = write("t.swf", "1 0 -1 10 " + cores + " -1".repeat(13));

        assertThat(Trace.read(open(file), Collections.nCopies(10, Size.ofCores(32)), BareUnit.MS)
                        .jobs())
                .extracting(TraceJob::tasks, TraceJob::size, job -> job.cost() / job.cores())
                .containsExactly(tuple(tasks, Size.ofCores(each), 10_000L));
    }

    @Test
    void aCostWithDecimalsIsRoundedUpInTheUnitThatIsGiven() throws IOException {
        String text = "cost\n116.38\n1.500\n2s";

        assertThat(jobsOf(text, BareUnit.MS)).extracting(TraceJob::cost).containsExactly(117L, 2L, 2000L);
        assertThat(jobsOf(text, BareUnit.S)).extracting(TraceJob::cost).containsExactly(116_380L, 1500L, 2000L);
    }

    @Test
    void aPointThatMaySeparateThousandsIsNotTakenForADecimalPoint() throws IOException {
        Trace trace = Trace.read(open(write("t.csv", "cost\n900\n1.500")), Trace.ANY_NODE, BareUnit.MS);

        assertThat(trace.complaints()).singleElement().asString().contains("row 3", "thousands or decimals");
    }

    @Test
    void slurmsAccountingIsReadWithoutItsJobSteps() throws IOException {
        String text = """
                JobID|User|Submit|Elapsed|Timelimit|AllocCPUS|AllocTRES|State
                17|ann|2026-01-31T12:00:00|1-00:00:10|2-00:00:00|4|billing=4,cpu=4,gres/gpu=2,mem=1.50G,node=1|COMPLETED
                17.batch||2026-01-31T12:00:03|1-00:00:10||4|cpu=4,mem=1.50G,node=1|COMPLETED
                17.0||2026-01-31T12:00:04|23:00:00||4|cpu=4,mem=1.50G,node=1|COMPLETED
                18_2|bo|2026-01-31T12:01:00|01:30|UNLIMITED|1|cpu=1,mem=500M,node=1|CANCELLED by 0
                19|bo|2026-01-31T12:02:00|00:00:00|Partition_Limit|0||PENDING
                """;

        assertThat(jobsOf(text, BareUnit.MS))
                .containsExactly(
                        new TraceJob("17", 0, 4 * 86_410_000L, 4 * 172_800_000L, new Size(4, 1536, 2), "", "ann"),
                        new TraceJob("18_2", 60_000, 90_000, 0, new Size(1, 500, 0), "", "bo"));
    }

    @Test
    void sacctsDefaultColumnsAreRefusedWithTheCommandThatWorks() {
        assertThatThrownBy(() -> jobsOf(
                        "JobID|JobName|Partition|Account|AllocCPUS|State|ExitCode\n1|a|b|c|1|FAILED|1:0", BareUnit.MS))
                .hasMessageContainingAll("the column 'Elapsed' is missing", "sacct --parsable2 --format=");
    }

    private List<TraceJob> jobsOf(String text, BareUnit unit) throws IOException {
        return Trace.read(open(write("trace", text)), Trace.ANY_NODE, unit).jobs();
    }

    private Path write(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    private static TextFile open(Path file) {
        return new TextFile(file, null, warning -> {});
    }
}
