package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.BatchStatus;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The example pipeline on a schedule, through a wrong flag and the death of the active gateway. */
class NightlyIT {
    private static final List<String> AFTER_SPLIT =
            List.of("count-aa", "count-ab", "count-ac", "count-ad", "report", "tidy");

    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    @Test
    void eachStepRunsAsOftenAsItShould() throws IOException {
        Pool pool = TestKafka.newPool();
        ChildProcess active = startActiveGateway(pool);
        Path correct = pipeline("correct.json", "split -l");
        try (TestPool standby = new TestPool(pool)) {
            standby.add("node-1", worker -> worker.cores(4).allowCommand("sh"));

            // The first run waits at its first step, and so is the only one that has the wrong flag.
            standby.run(
                            "schedule",
                            "set",
                            "nightly",
                            pipeline("wrong.json", "split --lenght"),
                            "--every",
                            "2s",
                            "--json")
                    .json();
            String failed = awaitSchedule(
                            standby,
                            schedule -> schedule.has("lastRun")
                                    || schedule.path("running").asInt() > 0)
                    .at("/runs/0/run")
                    .asText();
            assertThat(standby.run("schedule", "set", "nightly", correct, "--every", "2s", "--overlap", "allow")
                            .status())
                    .isZero();
            Files.createFile(folder.resolve("go"));
            assertThat(standby.run("wait", "--batch", failed).status()).isOne();

            JsonNode before = standby.api.get("/v1/schedules/nightly");
            killAt(Instant.parse(before.path("next").asText()), active, standby);
            awaitSchedule(
                    standby,
                    schedule -> schedule.path("started").asInt()
                            >= before.path("started").asInt() + 2);
            assertThat(standby.run("schedule", "pause", "nightly").status()).isZero();

            CommandResult resumed = standby.run("submit", correct, "--run", failed, "--resume", "--wait");
            assertThat(resumed.status()).as(resumed.err()).isZero();
            assertThat(resumed.err())
                    .contains("Running 8 of the 9 jobs", failed + ".split has changed in args")
                    .doesNotContain(".fetch");

            JsonNode schedule =
                    awaitSchedule(standby, now -> now.path("running").asInt() == 0);
            List<String> runs = standby.client.batches().map(BatchStatus::name).toList();
            assertThat(runs)
                    .hasSize(schedule.path("started").asInt())
                    .hasSizeGreaterThanOrEqualTo(3)
                    .contains(failed);
            assertThat(schedule.path("runs").findValuesAsText("outcome")).containsOnly("succeeded");
            assertThat(Files.readAllLines(folder.resolve("steps")))
                    .containsExactlyInAnyOrderElementsOf(runs.stream()
                            .flatMap(run -> expectedSteps(run.equals(failed)).map(step -> run + "." + step))
                            .toList());
        }
    }

    private static void killAt(Instant firing, ChildProcess active, TestPool standby) {
        assertThat(isActive(standby.api)).isFalse();
        await().atMost(Processes.PATIENCE)
                .pollInterval(Duration.ofMillis(1))
                .until(() -> !Instant.now().isBefore(firing));
        active.kill();
        await().atMost(Processes.PATIENCE).until(() -> isActive(standby.api));
    }

    private static Stream<String> expectedSteps(boolean wasResumed) {
        return wasResumed
                ? Stream.concat(
                        Stream.of("fetch", "split", "alarm", "split.retry-1"),
                        AFTER_SPLIT.stream().map(step -> step + ".retry-1"))
                : Stream.concat(Stream.of("fetch", "split"), AFTER_SPLIT.stream());
    }

    /** The example, in which each step first notes its id, and is not tried again. */
    private Path pipeline(String name, String split) throws IOException {
        String note =
                "until [ -e %1$s/go ]; do sleep 0.05; done; echo $EVENKEEL_JOB_ID >> %1$s/steps; ".formatted(folder);
        return Files.writeString(
                folder.resolve(name),
                Files.readString(Path.of("../examples/access-log.json"))
                        .replace("${TMPDIR:-/tmp}", folder.toString())
                        .replace("\"-ec\", \"", "\"-ec\", \"" + note)
                        .replace("\"kind\": \"split\"", "\"maxAttempts\": 1, \"kind\": \"split\"")
                        .replace("split -l", split));
    }

    private ChildProcess startActiveGateway(Pool pool) {
        ChildProcess gateway = processes.start(Stream.concat(
                        Stream.of(
                                "gateway",
                                "--bootstrap-servers",
                                pool.bootstrapServers(),
                                "--pool",
                                pool.name(),
                                "--port",
                                0),
                        Stream.of(Processes.BRISK))
                .toArray());
        Api api = new Api(gateway.address()).awaitReady();
        await().atMost(Processes.PATIENCE).until(() -> isActive(api));
        return gateway;
    }

    private static boolean isActive(Api gateway) {
        return Api.json(gateway.sendOnce("GET", "/health/ready", ""))
                .path("role")
                .asText()
                .equals("active");
    }

    private static JsonNode awaitSchedule(TestPool test, Predicate<JsonNode> condition) {
        return await().atMost(Processes.PATIENCE).until(() -> test.api.get("/v1/schedules/nightly"), condition);
    }
}
