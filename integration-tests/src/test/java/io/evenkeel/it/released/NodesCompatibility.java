package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.await;
import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Nodes may be upgraded in any order, before the gateways or after them. */
class NodesCompatibility {
    @RegisterExtension
    final MixedPool pool = new MixedPool();

    private final List<String> submitted = new ArrayList<>();

    static Stream<Arguments> releasesAndGateways() {
        return Build.releases()
                .flatMap(release -> Stream.of(Arguments.of(release, release), Arguments.of(release, Build.CURRENT)));
    }

    @ParameterizedTest(name = "a {0} node under the {1} gateway")
    @MethodSource("releasesAndGateways")
    void aReleasedNodeAndACurrentOneAgreeAndRunJobs(Build release, Build gatewayBuild, @TempDir Path folder)
            throws Exception {
        ChildProcess released = pool.startNode(release, "released");
        ChildProcess current = pool.startNode(Build.CURRENT, "current");
        Flows flows = new Flows(pool, folder);
        pool.createTopic(flows.topic());
        Gateway gateway = pool.startGateway(gatewayBuild, release.hasFlows() ? flows.options() : new Object[0]);
        gateway.awaitNodes("released", "current");

        runsJobsToEveryEnd(gateway, "released", released);
        runsJobsToEveryEnd(gateway, "current", current);

        gateway.awaitStepOf(2);
        if (release.hasFlows()) {
            shareAGang(gateway);
            runsFlowsAlone(gateway, flows, "released", "current");
            runsFlowsAlone(gateway, flows, "current", "released");
            submitted.addAll(flows.jobs());
        }
        pool.assertOneResultEach(release, submitted);
    }

    @Test
    void aNodeOfTheFirstReleaseGetsNoJobThatItCannotHonour() {
        pool.startNode(Build.FIRST, "released");
        Gateway gateway = pool.startGateway(Build.CURRENT);
        gateway.awaitNodes("released");
        gateway.client()
                .submit(List.of(
                        shellJob("gang", "true").setGang(true).setTasks(2).build(),
                        shellJob("preemptible", "true").setPreemptible(true).build(),
                        shellJob("gpu", "true").setResources(Map.of("gpu", 1.0)).build(),
                        shellJob("plain", "true").build()));

        gateway.awaitState("plain", JobState.SUCCEEDED);
        Map<String, String> refusals =
                Map.of("gang", "too old a release", "preemptible", "too old a release", "gpu", "no resource 'gpu'");
        refusals.forEach((id, reason) -> {
            JsonNode job = gateway.get("/v1/jobs/" + id);
            assertThat(job.path("attempt").asInt()).isZero();
            assertThat(job.path("reason").asText()).contains(reason);
        });

        pool.startNode(Build.CURRENT, "current", "--resource", "gpu=1");
        refusals.keySet()
                .forEach(id -> assertThat(
                                gateway.awaitState(id, JobState.SUCCEEDED).node())
                        .contains("current"));
    }

    /** Each task takes more than half of a node. */
    private void shareAGang(Gateway gateway) {
        String id = gateway.client()
                .submit(shellJob("shared", "true")
                        .setGang(true)
                        .setTasks(2)
                        .setCores(5)
                        .build());
        submitted.add(id);
        gateway.awaitState(id, JobState.SUCCEEDED);
        assertThat(gateway.get("/v1/jobs/" + id).get("taskStatuses").findValuesAsText("node"))
                .containsExactlyInAnyOrder("released", "current");
    }

    private static void runsFlowsAlone(Gateway gateway, Flows flows, String node, String other) throws Exception {
        GatewayHttp http = new GatewayHttp(gateway.url());
        http.send("POST", "/v1/nodes/" + node + "/resume", Json.object());
        http.send("POST", "/v1/nodes/" + other + "/drain", Json.object());
        gateway.awaitDrained(other);
        flows.begin(gateway, "on-" + node);
        flows.finish(gateway, "on-" + node, node);
    }

    private void runsJobsToEveryEnd(Gateway gateway, String node, ChildProcess process) {
        String succeeds = submit(
                gateway,
                node,
                shellJob(node + "-succeeds", "echo $(cat) on $EVENKEEL_NODE").setPayload("größe"));
        String fails = submit(gateway, node, shellJob(node + "-fails", "exit 7"));
        String timesOut =
                submit(gateway, node, shellJob(node + "-times-out", "sleep 600").setTimeout(200L));

        JobStatus succeeded = gateway.awaitState(succeeds, JobState.SUCCEEDED);
        assertThat(succeeded.output().map(String::strip)).contains("größe on " + node);
        assertThat(gateway.awaitState(fails, JobState.FAILED).exitStatus()).hasValue(7);
        gateway.awaitState(timesOut, JobState.FAILED);

        String cancelled = submit(gateway, node, shellJob(node + "-cancelled", "sleep 600"));
        gateway.awaitState(cancelled, JobState.RUNNING);
        await().until(() -> runsASleep(process));
        gateway.client().cancel(cancelled);
        await().until(() -> !runsASleep(process));
        assertThat(process.process().isAlive()).isTrue();
    }

    /** A node has a child of its own besides, which guards its commands. */
    private static boolean runsASleep(ChildProcess node) {
        return node.process()
                .descendants()
                .anyMatch(child -> child.info().commandLine().orElse("").endsWith("sleep 600"));
    }

    private String submit(Gateway gateway, String node, Job.Builder job) {
        String id =
                gateway.client().submit(job.setRequires(Map.of("name", node)).build());
        submitted.add(id);
        return id;
    }
}
