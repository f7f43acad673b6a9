package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.AttemptStatus;
import io.evenkeel.client.JobFilter;
import io.evenkeel.client.JobStatus;
import io.evenkeel.client.QueueChange;
import io.evenkeel.client.QueueStatus;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.worker.Worker;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Devices, gangs, preemption and queues, with real commands on one pool. The devices are only declared. */
@EnabledOnOs(OS.LINUX)
class SharingIT {
    private static final String MASK = "GPU-aaaa,7,GPU-cccc";

    @TempDir
    private static Path folder;

    private static TestPool test;
    private static ChildProcess masked;

    @BeforeAll
    static void start() {
        test = new TestPool();
        masked = maskedNode(
                "--id",
                "masked",
                "--cores",
                "4",
                "--resource",
                "gpu=2,sw-seat=3",
                "--label",
                "pair,masked",
                "--advertised-host",
                "masked.example");
        test.add(
                "single",
                worker -> shell(worker)
                        .cores(4)
                        .resource("fpga", 1, 5)
                        .label("pair", "true")
                        .advertisedHost("single.example"));
        test.add("small", worker -> shell(worker).cores(1).label("small", "true"));
        test.api.awaitNodes(3);
    }

    @AfterAll
    static void stop() {
        masked.kill();
        test.close();
    }

    @Test
    void commandsGetTheirDevicesFromTheNodesMask() throws Exception {
        String script = "echo \"[${CUDA_VISIBLE_DEVICES-unset}] [$EVENKEEL_DEVICES_SW_SEAT]\"";
        assertThat(run(
                        "run",
                        "--resource",
                        "gpu=2",
                        "--resources",
                        "sw-seat=1",
                        "--preemptible",
                        "--",
                        "sh",
                        "-c",
                        script))
                .isEqualTo("[GPU-aaaa,7] [0]\n");
        test.client.submit(
                command("none", script).setRequires(Map.of("masked", "true")).build());
        assertThat(outputOf("none")).isEqualTo("[] []\n");
    }

    @Test
    void aDeviceIsNotReusedUntilAProcessThatIgnoresSigtermHasGone() throws Exception {
        Map<String, Double> fpga = Map.of("fpga", 1.0);
        test.client.submit(
                command("stubborn", "trap 'touch termed' TERM; echo $$ > pid; touch holds; " + until("released"))
                        .setResources(fpga)
                        .build());
        awaitFile("holds");
        test.awaitState("stubborn", JobState.RUNNING);
        FeedBench.eventually(() -> assertThat(run("nodes")).contains("fpga=1/1", "gpu=0/2"));
        assertThat(test.api.send("GET", "/metrics", "").body())
                .containsPattern("evenkeel_resource_used_units\\{.*fpga.*} 1");
        test.client.submit(command("next", "test -e /proc/$(cat pid) && echo shared; echo $EVENKEEL_DEVICES_FPGA")
                .setResources(fpga)
                .build());
        test.client.cancel("stubborn");
        awaitFile("termed");
        // The gateway has let go of the device, so only the node keeps the two apart.
        await().atMost(Processes.PATIENCE)
                .until(() -> test.client.status("next").orElseThrow().state() != JobState.QUEUED);
        Files.createFile(folder.resolve("released"));
        assertThat(outputOf("next")).isEqualTo("5\n");
    }

    @Test
    void aGangRunsTogetherAndLearnsItsPeers() throws Exception {
        test.client.submit(command(
                        "gang",
                        "touch rank$EVENKEEL_RANK; %s; %s; echo $EVENKEEL_RANK/$EVENKEEL_GANG_SIZE $EVENKEEL_GANG_HOSTS"
                                .formatted(until("rank0"), until("rank1")))
                .setGang(true)
                .setTasks(2)
                .setCores(3)
                .build());
        assertThat(test.client.await("gang", Processes.PATIENCE).state()).isEqualTo(JobState.SUCCEEDED);
        JsonNode tasks = test.api.get("/v1/jobs/gang").get("taskStatuses");
        String hosts = tasks.valueStream()
                .map(task -> task.get("node").asText() + ".example")
                .collect(Collectors.joining(","));
        assertThat(hosts).contains("masked", "single");
        assertThat(tasks)
                .map(task -> task.get("output").asText())
                .containsExactly("0/2 " + hosts + "\n", "1/2 " + hosts + "\n");
    }

    @Test
    void aPreemptedCommandHasItsGraceKeepsItsOutputAndSaysWhatDisplacedIt() throws Exception {
        Map<String, String> small = Map.of("small", "true");
        test.client.submit(command(
                        "victim",
                        "test -e saved && exit; trap '%s; echo checkpoint; exit 1' TERM; echo working; touch began; %s"
                                .formatted(until("saved"), until("never")))
                .setPreemptible(true)
                .setRequires(small)
                .build());
        awaitFile("began");
        test.client.submit(
                command("urgent", "true").setPriority(9).setRequires(small).build());
        await().atMost(Processes.PATIENCE)
                .until(() -> test.api
                        .get("/v1/jobs/victim")
                        .path("displacedBy")
                        .asText()
                        .equals("urgent"));
        assertThat(reasonOf("victim")).isEqualTo("stopping, preempted by 'urgent'");
        Files.createFile(folder.resolve("saved"));

        assertThat(test.client.await("victim", Processes.PATIENCE).state()).isEqualTo(JobState.SUCCEEDED);
        AttemptStatus first = test.client.detail("victim").attempts().get(0);
        assertThat(first.wasPreempted()).isTrue();
        assertThat(first.outcome()).isEqualTo(JobState.CANCELLED);
        assertThat(first.reason()).contains("preempted by 'urgent'");
        assertThat(first.output().orElseThrow()).startsWith("working\n").contains("checkpoint\n");
        assertThat(test.api.send("GET", "/metrics", "").body()).containsPattern("evenkeel_preemptions_total\\{.*} 1");
    }

    @Test
    void aQueueIsPausedLimitedAndClearedAndItsJobsSayWhyTheyWait() throws Exception {
        run("queue", "pause", "a/b");
        run("queue", "set", "a/b", "--weight", "3", "--max-running", "1", "--max-cores", "2");
        assertThat(run("queues")).containsPattern("a/b +true +3 +1 +2 ");
        test.client.submit(List.of(
                command("head", until("go"))
                        .setQueue("a/b")
                        .setOrderKey("k")
                        .setPriority(1)
                        .setBatch("q")
                        .build(),
                command("behind", "true")
                        .setQueue("a/b")
                        .setOrderKey("k")
                        .setBatch("q")
                        .build(),
                command("beside", "true").setQueue("a/b").setBatch("q").build(),
                command("wide", "true")
                        .setQueue("a/b")
                        .setCores(3)
                        .setBatch("q")
                        .build()));
        assertThat(reasonOf("head")).isEqualTo("its queue is paused");
        assertThat(test.client.change(QueueChange.of("a/b").paused(false)).entitlement())
                .isEqualTo(1);
        test.awaitState("head", JobState.RUNNING);

        assertThat(reasonOf("behind")).isEqualTo("waiting for 'head', which is ahead of it under its order key");
        assertThat(reasonOf("beside")).isEqualTo("waiting for room within its queue's limit of 1 running task");
        assertThat(reasonOf("wide")).isEqualTo("by itself it exceeds its queue's limit of 2 cores");
        assertThat(test.api.get("/v1/batches/q").has("expectedEndAt")).isFalse();
        assertThat(test.client.queues())
                .singleElement()
                .extracting(QueueStatus::cores, QueueStatus::share)
                .containsExactly(1L, 1.0 / 9);

        run("queue", "set", "a/b", "--weight", "default", "--max-running", "none", "--max-cores", "0");
        assertThat(test.api.get("/v1/batches/q").has("expectedEndAt")).isTrue();
        Files.createFile(folder.resolve("go"));
        test.client.awaitBatch("q", Processes.PATIENCE, status -> {});
        assertThat(test.client.queues()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{}",
                "[]",
                "{'wieght':1}",
                "{'weight':0}",
                "{'weight':1.5}",
                "{'maxCores':-1}",
                "{'maxCores':'2'}",
                "{'maxRunning':3000000000}",
                "{'paused':'yes'}"
            })
    void aBadChangeIsRefused(String body) {
        assertThat(test.api
                        .send("PATCH", "/v1/queues/q", body.replace('\'', '"'))
                        .statusCode())
                .isEqualTo(400);
    }

    @Test
    void failuresThatWereRetriedCanBeLeftOut() throws Exception {
        test.client.submit(command("flaky", "exit 1").build());
        test.awaitState("flaky", JobState.FAILED);
        String retry = test.client.retry(JobFilter.ids(List.of("flaky"))).get(0);
        test.awaitState(retry, JobState.FAILED);
        assertThat(test.api.get("/v1/jobs?state=failed&retried=false").findValuesAsText("id"))
                .containsExactly(retry);
        assertThat(test.api.get("/v1/jobs?retried=true").findValuesAsText("id")).containsExactly("flaky");
    }

    private static ChildProcess maskedNode(String... options) {
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "node",
                "--metrics-port=0",
                "--allow-command=sh",
                "--work-dir=" + folder,
                "--bootstrap-servers=" + test.pool.bootstrapServers(),
                "--pool=" + test.pool.name());
        builder.command().addAll(List.of(options));
        builder.environment().put("CUDA_VISIBLE_DEVICES", MASK);
        return ChildProcess.start(Path.of("target", "process-logs"), "masked-node", builder);
    }

    private static Worker.Builder shell(Worker.Builder worker) {
        return worker.allowCommand("sh").workDir(folder).killAfter(Processes.PATIENCE);
    }

    private static Job.Builder command(String id, String script) {
        return TestPool.job(id, "command", 100)
                .setArgs(List.of("sh", "-c", script))
                .setMaxAttempts(1);
    }

    /** A line of shell that waits for the file, or until the tests' folder has gone. */
    private static String until(String file) {
        return "until [ -e %s ] || [ ! -d \"$PWD\" ]; do sleep 0.1; done".formatted(file);
    }

    private static void awaitFile(String name) {
        await().atMost(Processes.PATIENCE).until(() -> Files.exists(folder.resolve(name)));
    }

    private static String outputOf(String id) throws Exception {
        return test.client.await(id, Processes.PATIENCE).output().orElseThrow();
    }

    private static String reasonOf(String id) {
        return test.client.status(id).flatMap(JobStatus::reason).orElseThrow();
    }

    private static String run(Object... arguments) {
        CommandResult result = test.run(arguments);
        assertThat(result.status()).as(result.err()).isZero();
        return result.out();
    }
}
