package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What goes into a command and what comes out of it, on a real pool. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CommandPipesIT {
    @RegisterExtension
    final Processes processes = new Processes();

    private final TestPool test = new TestPool();
    private Path workDir;

    @BeforeAll
    void addNode(@TempDir Path folder) {
        workDir = folder;
        test.add("a", worker -> worker.cores(4).allowCommand("sh").workDir(folder));
    }

    @AfterAll
    void close() {
        test.close();
    }

    @Test
    void aScriptIsSentAlongAndItsStreamsStayApart(@TempDir Path folder) throws IOException {
        Path script = Files.writeString(folder.resolve("job.sh"), "echo note >&2; echo \"[$(wc -c < data)]\"");
        Path data = Files.write(folder.resolve("data"), new byte[250_000]);

        CommandResult run =
                test.run("run", "--id=sent", "--tasks=3", "--file", script, "--file", data, "--", "sh", "job.sh");

        assertThat(run.out()).isEqualTo("[250000]\n".repeat(3));
        assertThat(run.err()).contains("note\n");
        assertThat(workDir).isEmptyDirectory();
        assertThat(test.run("logs", "sent", "--task=1", "--stdout")).isEqualTo(new CommandResult(0, "[250000]\n", ""));
        assertThat(test.run("logs", "sent", "--task=1", "--stderr", "-f").out()).isEqualTo("note\n");
        assertThat(test.run("logs", "sent", "--task=1").out().lines()).containsExactlyInAnyOrder("note", "[250000]");
        assertThat(test.client.logs("sent").stdout()).asString(UTF_8).isEqualTo("[250000]\n");
        assertThat(test.api.send("GET", "/v1/jobs/sent/logs?stream=stderr", "").body())
                .isEqualTo("note\n");
        assertThat(test.api.send("GET", "/v1/jobs/sent/logs?stream=both", "").statusCode())
                .isEqualTo(400);
        assertThat(test.api.send("GET", "/v1/jobs", "").body()).contains("sent").doesNotContain("AAAA");
        Files.write(data, new byte[300_000]);
        assertThat(test.run("run", "--file", data, "--", "sh").complaint()).contains("limit of 256 KiB");
    }

    @Test
    void standardInputArrivesByteForByteOrIsSaidToBeDropped() throws IOException {
        byte[] input = new byte[200_000];
        new Random(1).nextBytes(input);
        ChildProcess passing = processes.start("run", "--url", test.api.url(), "--stdin", "--", "sh", "-c", "cat");
        ChildProcess dropping = processes.start("run", "--url", test.api.url(), "--", "sh", "-c", "cat");
        try (OutputStream passed = passing.process().getOutputStream();
                OutputStream dropped = dropping.process().getOutputStream()) {
            dropped.write('x');
            dropped.flush();
            passed.write(input);
            assertThat(dropping.exitStatus()).as("with its input still open").isZero();
        }

        assertThat(passing.exitStatus()).isZero();
        assertThat(passing.outFile()).hasBinaryContent(input);
        assertThat(passing.err()).doesNotContain("warning");
        assertThat(dropping.err()).containsOnlyOnce("add --stdin");
    }

    @Test
    void allRanksOfAGangAreShownWhileTheyRun(@TempDir Path folder) throws IOException {
        Path release = folder.resolve("release");
        String script = "echo $RANK; until [ -e $0 ]; do sleep 0.05; done; printf done >&2";
        ChildProcess run = processes.start(
                "run", "--url", test.api.url(), "--id=gang", "--gang", "--tasks=3", "--", "sh", "-c", script, release);

        await().atMost(Processes.PATIENCE)
                .untilAsserted(() -> assertThat(run.out().lines())
                        .containsExactlyInAnyOrder("[rank 0] 0", "[rank 1] 1", "[rank 2] 2"));
        Files.createFile(release);

        assertThat(run.exitStatus()).isZero();
        assertThat(run.err()).contains("[rank 2] done\n");
        assertThat(test.run("logs", "gang", "-f").out().lines()).hasSize(6).contains("[rank 1] 1", "[rank 1] done");
        assertThat(test.run("logs", "gang", "-f", "--stdout").out().lines()).containsExactlyInAnyOrder("0", "1", "2");
    }

    @Test
    void aCommandLearnsItsRun() {
        test.client.submit(TestPool.job("told", "command", 1)
                .setArgs(List.of("sh", "-c", "echo $EVENKEEL_JOB_RUN $EVENKEEL_JOB_SCHEDULED_AT"))
                .setRun("nightly")
                .setScheduledAt(Instant.parse("2030-01-31T22:00:00Z").toEpochMilli())
                .build());

        test.awaitState("told", JobState.SUCCEEDED);
        assertThat(test.client.logs("told").text()).isEqualTo("nightly 2030-01-31T22:00:00Z\n");
    }
}
