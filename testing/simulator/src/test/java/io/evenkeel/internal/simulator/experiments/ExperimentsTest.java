package io.evenkeel.internal.simulator.experiments;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Strategy;
import io.evenkeel.internal.simulator.traces.BareUnit;
import io.evenkeel.internal.simulator.traces.ClusterFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExperimentsTest {
    private static final String REST = " -1 -1 -1 -1 -1 1 1 1 -1 -1 -1 -1 -1\n";

    @TempDir
    Path folder;

    @Test
    void theDefaultsTakeFewerRoundsThanThePapersSettings() throws Exception {
        ObjectNode result = new PaperExperiment(10, 10, 0.15, 0).run(200, () -> {});
        SimulationPlots.rounds(List.of(result)).write(folder.resolve("rounds.svg"));
        SimulationPlots.example(0).write(folder.resolve("example.svg"));

        assertThat(result.get("maxRounds").asInt()).isLessThanOrEqualTo(9);
        assertThat(result.get("meanRounds").asDouble())
                .isGreaterThan(result.get("lastSettled").asDouble())
                .isLessThan(result.at("/paper/meanRounds").asDouble());
        assertThat(count(folder.resolve("example.svg"), "polyline")).isEqualTo(400);
        assertThat(count(folder.resolve("rounds.svg"), "polyline")).isEqualTo(4);
    }

    @Test
    void aBatchThatCanBeWorkedOutByHand() throws IOException {
        // On two cores, the order of arrival takes 1 + 4 seconds, and the largest first takes 4.
        JsonNode result = replay(
                        write("t.csv", "cost\n1s\n1s\n4s\n1s\n1s"),
                        "a,1\nb,1",
                        experiment(5, null, 1),
                        "evenkeel",
                        "shared-queue",
                        "round-robin",
                        "longest-first")
                .toJson();

        assertThat(result.findValues("makespanRatio"))
                .extracting(JsonNode::asDouble)
                .containsExactly(1.0, 1.25, 1.5, 1.0);
        assertThat(result.at("/policies/1/meanWaitSeconds").asDouble()).isEqualTo((0 + 0 + 1 + 1 + 2) / 5.0);
        assertThat(result.at("/policies/3/meanWaitSeconds").asDouble()).isEqualTo((0 + 0 + 1 + 2 + 3) / 5.0);
    }

    @Test
    void anUnsortedGzippedTraceIsReadAndItsUnusableRowsAreCounted() throws Exception {
        Path trace = folder.resolve("a<&b.gz");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(trace))) {
            out.write(("; Universität\n2 110 -1 5 2" + REST + "1 100 -1 20 2" + REST + "3 120 -1 -1 1" + REST
                            + "4 130 -1 9 64" + REST + "5 x -1 1 1" + REST + "6 1")
                    .getBytes(StandardCharsets.ISO_8859_1));
        }

        ReplayReport report = replay(trace, "a,2", experiment(null, null, 1));
        report.meanWaits(trace.getFileName().toString()).write(folder.resolve("plot.svg"));
        JsonNode result = report.toJson();

        assertThat(result.get("skipped").fieldNames())
                .toIterable()
                .containsExactly(
                        "a value that is not a number",
                        "no run time above 0",
                        "too few columns",
                        "too large for the cluster, even as a gang of up to 256 tasks");
        assertThat(result.findValues("makespanSeconds")).hasSize(9).allMatch(seconds -> seconds.asDouble() == 25);
        assertThat(result.findValues("meanWaitSeconds")).allMatch(seconds -> seconds.asDouble() == 5);
        assertThat(count(folder.resolve("plot.svg"), "rect")).isEqualTo(10);
    }

    @Test
    void aJobThatIsWiderThanEveryNodeRunsAsAGangUnderEveryPolicy() throws IOException {
        // The second job needs every core, so it waits 9 s for the first.
        Path trace = write("t.swf", "1 0 -1 10 1" + REST + "2 1 -1 100 12" + REST);

        ReplayReport report = replay(trace, "a,4\nb,4\nc,4", experiment(null, null, 1));
        JsonNode result = report.toJson();

        assertThat(result.get("policies")).hasSize(Strategy.values().length).allSatisfy(policy -> {
            assertThat(policy.get("makespanSeconds").asDouble()).isCloseTo(110, within(0.1));
            assertThat(policy.get("meanWaitSeconds").asDouble()).isCloseTo(4.5, within(0.1));
        });
        assertThat(report.trace().gangs()).contains("1 job fits no single node, and runs as a gang");
    }

    @Test
    void everyPolicyEndsASeededMixOfGangsAndSmallJobsWithoutOvercommitting() throws IOException {
        Random random = new Random(2);
        Path trace = write(
                "t.swf",
                IntStream.range(0, 200)
                        .mapToObj(id -> "%d %d -1 %d %d%s"
                                .formatted(
                                        id, random.nextInt(2000), 1 + random.nextInt(60), 1 + random.nextInt(28), REST))
                        .collect(joining()));

        JsonNode result =
                replay(trace, "a,4\nb,8\nc,8\nd,8", experiment(null, null, 1)).toJson();

        assertThat(result.get("jobs").asInt()).isEqualTo(200);
        assertThat(result.findValues("makespanRatio")).allMatch(ratio -> ratio.asDouble() >= 1 && ratio.asDouble() < 2);
    }

    @Test
    void aTitleAndBlankRowsChangeNoFigure() throws IOException {
        String rows = "cost\n1s\n2s\n3s\n5s\n8s\n13s";
        JsonNode clean = replay(write("t.csv", rows), "a,1\nb,1\nc,1", experiment(null, null, 1))
                .toJson();

        assertThat(replay(
                                write("u.csv", "Last week\n\n" + rows.replace("3s\n5", "3s\n\n5")),
                                "a,1\nb,1\nc,1",
                                experiment(null, null, 1))
                        .toJson())
                .isEqualTo(clean);
    }

    @Test
    void onASkewedTraceEvenkeelWaitsLikeASharedQueueAndSurvivesNoise() throws IOException {
        Random random = new Random(1);
        Path trace = write(
                "t.csv",
                IntStream.range(0, 1500)
                        .mapToObj(
                                i -> random.nextInt(1_000_000) + "," + (int) Math.exp(12 + 1.5 * random.nextGaussian()))
                        .collect(joining("\n", "submit,cost\n", "")));

        for (int noise : List.of(1, 10)) {
            List<JsonNode> waits = replay(
                            trace, "a,2\nb,4\nc,8", experiment(null, 0.9, noise), "evenkeel", "shared-queue", "hash")
                    .toJson()
                    .findValues("meanWaitSeconds");
            assertThat(waits.get(0).asDouble())
                    .isLessThan(1.1 * waits.get(1).asDouble() + 1)
                    .isLessThan(waits.get(2).asDouble() / 2);
        }
    }

    @Test
    void everyPolicyWaitsForMemoryAndForADeviceWithRoom() throws IOException {
        // Two of the first three share the two GPUs, with 0.8 left idle. The last two share no memory.
        Path trace =
                write("t.csv", "submit,cost,memoryMb,gpus\n0,1h,,0.6\n0,1h,,0.6\n0,1h,,0.6\n3h,1h,600,\n3h,1h,600,");

        JsonNode result = replay(trace, "a,8,1000,2", experiment(null, null, 1)).toJson();

        assertThat(result.get("policies")).hasSize(Strategy.values().length).allSatisfy(policy -> {
            assertThat(policy.get("idleGpuHours").asDouble()).isCloseTo(0.8, within(0.001));
            assertThat(policy.get("makespanSeconds").asDouble()).isCloseTo(5 * 3600, within(1.0));
        });
    }

    @Test
    void policiesThatSpreadOrTakeTheFirstNodeLeaveNoneWholeForALargeJob() throws IOException {
        Path trace = write("t.csv", "submit,cost,gpus\n0,2h,1\n1s,2h,1\n1h,1h,4");

        JsonNode result = replay(
                        trace,
                        "a,8,,4\nb,8,,2",
                        experiment(null, null, 1),
                        "evenkeel",
                        "shared-queue",
                        "first-fit",
                        "least-allocated",
                        "least-utilised")
                .toJson();

        assertThat(result.findValues("idleGpuHours"))
                .extracting(hours -> Math.round(hours.asDouble()))
                .containsExactly(0L, 0L, 4L, 4L, 4L);
    }

    private static ReplayExperiment experiment(@Nullable Integer batch, @Nullable Double load, double noise) {
        return new ReplayExperiment(
                batch, load, Knowledge.EXACT, noise, false, Interval.AUTO, StepSettings.DEFAULT.horizon(), 0);
    }

    /** Under the policies with these names, or under all. */
    private ReplayReport replay(Path trace, String nodes, ReplayExperiment experiment, String... names)
            throws IOException {
        List<Machine> cluster = ClusterFile.read(open(write("c.csv", "node,cores,memoryMb,gpus\n" + nodes)));
        Map<String, Strategy> known =
                Arrays.stream(Strategy.values()).collect(toMap(Strategy::toString, policy -> policy));
        List<Strategy> policies = names.length == 0
                ? List.of(Strategy.values())
                : Arrays.stream(names).map(known::get).toList();
        return experiment.run(experiment.read(open(trace), cluster, BareUnit.MS), cluster, policies, () -> {});
    }

    private Path write(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    private static int count(Path svg, String element) throws Exception {
        return DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(svg.toFile())
                .getElementsByTagName(element)
                .getLength();
    }

    private static TextFile open(Path file) {
        return new TextFile(file, null, warning -> {});
    }
}
