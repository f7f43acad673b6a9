package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobLog;
import io.evenkeel.client.JobStatus;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** {@code run} and {@code logs} on real pools. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class OutputIT {
    @RegisterExtension
    final Processes processes = new Processes();

    private final TestPool test = new TestPool();
    private Path folder;

    @BeforeAll
    void addNode(@TempDir Path workDir) {
        folder = workDir;
        test.add(
                "a",
                worker -> worker.cores(4)
                        .allowCommand("sh")
                        .allowEnv("MODE")
                        .workDir(workDir)
                        .handler(JobHandler.of("java", attempt -> {
                            attempt.output().printf("é %d.%d\n", attempt.task(), attempt.number());
                            return attempt.number() == 1 ? Completion.failed("once") : Completion.succeeded();
                        }))
                        .handler(JobHandler.of(
                                "brief", attempt -> Completion.succeeded().withOutput("only a result"))));
    }

    @AfterAll
    void close() {
        test.close();
    }

    @Test
    void runPassesOnTheOutputAndTheStatusOfOneAttempt() throws IOException {
        Files.createDirectory(folder.resolve("here"));
        CommandResult result = test.run(
                "run",
                "--env",
                "MODE=a,b",
                "--workdir",
                "here",
                "--memory-mb",
                1,
                "--timeout",
                "5m",
                "--",
                "sh",
                "-c",
                "echo $MODE $EVENKEEL_ATTEMPT; basename $(pwd) >&2; exit 7");

        assertThat(result).isEqualTo(new CommandResult(7, "a,b 1\n", result.err()));
        assertThat(result.err()).endsWith("here\n");
        assertThat(test.run("run", "--cores", "many", "--", "sh").complaint()).contains("'cores'");
    }

    @Test
    void aFloodKeepsItsStartAndItsEndAndEachCutIsMarked() {
        CommandResult run = test.run("run", "--id", "flood", "--", "sh", "-c", "seq 2000000");
        String out = test.run("logs", "flood").out();

        assertThat(out.length()).isBetween(9 << 20, 10 << 20);
        assertThat(out.substring(0, 4) + out.substring(out.length() - 8)).isEqualTo("1\n2\n2000000\n");
        assertThat(out.lines().filter(line -> line.startsWith("[")))
                .last()
                .asString()
                .endsWith(" bytes are left out]");
        assertThat(run.err()).endsWith(" bytes are left out]\n");
        assertThat(run.out().indexOf('[')).isNegative();
        assertThat(test.run("logs", "flood", "--stdout").out().equals(run.out()))
                .isTrue();
        assertThat(test.client.logs("flood", 0, 1, 5_000_000).text()).startsWith(out.substring(5_000_000, 5_000_100));
        assertThat(test.client.status("flood").flatMap(JobStatus::output).orElseThrow())
                .startsWith("[evenkeel: earlier output is left out]\n")
                .endsWith("2000000\n");
    }

    @Test
    void eachAttemptOfEachTaskHasItsLog() throws Exception {
        test.client.submit(List.of(
                TestPool.job("many", "java", 1).setTasks(2).build(),
                TestPool.job("brief", "brief", 1).build()));

        assertThat(test.run("logs", "many", "--task", 1, "-f").out()).endsWith("é 1.2\n");
        assertThat(test.client.await("many", Processes.PATIENCE).output()).contains("é 0.2\n");
        assertThat(test.run("logs", "many").out()).isEqualTo("é 0.2\né 1.2\n");
        assertThat(test.run("logs", "many", "--task", 1, "--attempt", 1, "--json")
                        .json()
                        .get("output")
                        .asText())
                .isEqualTo("é 1.1\n");
        assertThat(test.run("logs", "many", "--attempt", 3).err()).contains("has had 2 attempts");
        assertThat(test.run("logs", "many", "--task", 2).complaint()).contains("from 0 to 1");
        assertThat(test.run("logs", "brief", "-f").out()).isEqualTo("only a result");
    }

    @Test
    void aSignalToRunCancelsTheJobAndItsLastWordsAreKept() {
        ChildProcess run = processes.start(
                "run",
                "--url",
                test.api.url(),
                "--id",
                "long",
                "--",
                "sh",
                "-c",
                "trap 'echo saved; exit' TERM; printf '\\377ready\\n'; sleep 600 & wait");
        await().atMost(Processes.PATIENCE).until(() -> run.out().endsWith("ready\n"));
        JobLog soFar = test.client.logs("long");
        assertThat(soFar.isComplete()).isFalse();
        assertThat(run.outFile()).binaryContent().isEqualTo(soFar.bytes()).startsWith(0xFF);

        run.stop();

        test.awaitState("long", JobState.CANCELLED);
        assertThat(test.run("logs", "long", "-f").out()).endsWith("ready\nsaved\n");
        assertThat(test.client.logs("long", 0, 1, soFar.nextOffset()).text()).isEqualTo("saved\n");
    }

    @Test
    void aJobThatCannotStartSaysWhy() throws Exception {
        String id = test.run("run", "--detach", "--env", "OTHER=s3cret", "--", "sh")
                .out()
                .strip();
        StringWriter err = new StringWriter();
        CompletableFuture<Integer> following = CompletableFuture.supplyAsync(() -> Main.run(
                List.of("logs", id, "-f", "--url", test.api.url()),
                Map.of(),
                new PrintWriter(Writer.nullWriter()),
                new PrintWriter(err)));

        await().atMost(Processes.PATIENCE)
                .until(() -> err.toString().contains("'OTHER' is not allowed by --allow-env"));
        test.client.cancel(id);
        assertThat(following).succeedsWithin(Processes.PATIENCE).isEqualTo(0);
    }

    @Test
    void withoutItsTopicAPoolGoesOnAndNoNodeCreatesIt() throws Exception {
        try (TestPool bare = new TestPool();
                Admin admin = new Connection(bare.pool).admin()) {
            String topic = Topic.OUTPUT.in(bare.pool);
            Connection.await(admin.deleteTopics(List.of(topic)).all());
            await().atMost(Processes.PATIENCE)
                    .until(() -> !Connection.await(admin.listTopics().names()).contains(topic));
            bare.add("a", worker -> worker.allowCommand("echo"));

            assertThat(CommandResult.of("run", "--url", bare.api.url(), "--", "echo", "kept")
                            .out())
                    .isEqualTo("kept\n");
            assertThat(Connection.await(admin.listTopics().names())).doesNotContain(topic);
        }
    }
}
