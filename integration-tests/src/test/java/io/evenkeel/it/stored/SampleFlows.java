package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Release.FLOW_POOL;
import static io.evenkeel.it.stored.SamplePools.FIRST_ATTEMPT_HANGS;
import static io.evenkeel.it.stored.SamplePools.shell;
import static io.evenkeel.it.stored.SamplePools.submit;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;

/**
 * Makes a build write the pool of workflows, and kills it in the middle of its work. That pool has what came with
 * 0.2.0: feeds, dependencies, batches, order keys, gangs, queues, preemption, output and learned kinds.
 *
 * <p>Every job that has not ended can succeed at once on a node with the labels {@code zone=a} and {@code late} and two
 * GPUs, except for {@code far-future}, and for {@code in-paused-queue} until its queue is resumed.
 */
final class SampleFlows {
    /** An ordered feed of shell scripts, with topics for its replies and its dead letters. */
    static final String ORDERS = FLOW_POOL + ".feed-orders";

    static final String RECEIPTS = FLOW_POOL + ".feed-receipts";
    static final String REFUSED = FLOW_POOL + ".feed-refused";

    /** Another, which keeps its results and uses the pool's dead letters. */
    static final String NOTES = FLOW_POOL + ".feed-notes";

    /** The options with which a gateway reads both. */
    static final List<String> FEEDS = List.of(
            "--feed=" + ORDERS + "=command:/bin/sh," + NOTES + "=command:/bin/sh",
            "--feed-ordered=" + ORDERS,
            "--feed-replies=" + ORDERS + "=" + RECEIPTS,
            "--feed-dead-letters=" + ORDERS + "=" + REFUSED,
            "--feed-queue=" + ORDERS + "=orders",
            "--feed-timeout=" + ORDERS + "=1h",
            "--feed-keep-results=" + NOTES,
            "--feed-max-attempts=" + NOTES + "=1");

    private final Build build;
    private final Cluster cluster;

    SampleFlows(Build build, Cluster cluster) {
        this.build = build;
        this.cluster = cluster;
    }

    /**
     * Returns what the gateway last said of each job, log, batch, queue and kind, as {@code path} and {@code answer}.
     */
    List<JsonNode> write() throws InterruptedException, ExecutionException {
        cluster.create(List.of(new NewTopic(ORDERS, 2, (short) 1), new NewTopic(NOTES, 1, (short) 1)));
        Server gateway = Server.of(
                build.gateway(cluster.servers(), FLOW_POOL, Build.join(FEEDS, "--partitions", 2, "--horizon", "60s")));
        List<ChildProcess> nodes = List.of(
                node("a", 12, "--label=zone=a", "--resource=gpu=2", "--allow-env=COLOUR", "--work-dir=/usr"),
                node("narrow", 1, "--label=narrow"));
        gateway.awaitNodes(2);
        endWorkflows(gateway);
        preempt(gateway);
        condemnANode(gateway);
        endRecords(gateway);
        gateway.text("POST", "/v1/nodes/narrow/drain", "");
        leaveWorkUnfinished(gateway);

        List<JsonNode> answers = new ArrayList<>();
        Stream.of(
                        SamplePools.jobPaths(gateway),
                        gateway.get("/v1/batches?limit=1000")
                                .valueStream()
                                .map(batch -> "/v1/batches/" + batch.get("name").asText()),
                        Stream.of("/v1/queues", "/v1/kinds"))
                .flatMap(paths -> paths)
                .forEach(path -> answers.add(SamplePools.answer(gateway, path)));
        for (String path : List.of("/v1/jobs/split/logs", "/v1/jobs/count/logs?task=1", "/v1/jobs/flaky/logs")) {
            answers.add(Json.object().put("path", path).put("text", gateway.text("GET", path, "")));
        }
        gateway.process().kill();
        nodes.forEach(ChildProcess::kill);
        cluster.write(ORDERS, "other", "echo unread");
        return answers;
    }

    private static void endWorkflows(Server gateway) {
        ObjectNode split = shell("split", "echo $COLOUR in $PWD; seq 2000").put("workdir", "bin");
        split.putObject("env").put("COLOUR", "gr\u00fcn");
        split.remove("cost");
        submit(gateway, split.put("batch", "done").put("kind", "splitting"), "succeeded");
        submit(
                gateway,
                after("split", "done", shell("count", "echo $EVENKEEL_TASK").put("tasks", 2)),
                "succeeded");
        submit(gateway, after("split", "done", shell("alarm", "true").put("runIf", "failed")), "cancelled");
        submit(gateway, after("count", "done", shell("delayed", "true").put("delay", "100ms")), "succeeded");
        submit(gateway, gang("gang-done", "echo $EVENKEEL_RANK").put("batch", "done"), "succeeded");

        String failsUnlessRetried = "case $EVENKEEL_JOB_ID in *.retry-*) ;; *) echo oops; exit 3 ;; esac";
        for (String name : List.of("flaky", "doomed")) {
            String batch = name + "-batch";
            submit(
                    gateway,
                    shell(name, failsUnlessRetried).put("maxAttempts", 1).put("batch", batch),
                    "failed");
            submit(gateway, after(name, batch, shell("after-" + name, "true")), "cancelled");
        }
        gateway.text("POST", "/v1/jobs/retry", "{\"batch\": \"flaky-batch\"}");
        gateway.awaitState("after-flaky.retry-1", "succeeded");
    }

    private static void preempt(Server gateway) {
        ObjectNode victim = shell("victim", FIRST_ATTEMPT_HANGS).put("cost", "1h");
        submit(gateway, victim.put("requires", "narrow").put("preemptible", true), "running");
        submit(gateway, shell("urgent", "true").put("requires", "narrow").put("priority", 9), "succeeded");
        gateway.awaitState("victim", "succeeded");
    }

    /** A node is avoided for a kind that it has failed twice, once such a task has succeeded elsewhere. */
    private static void condemnANode(Server gateway) {
        for (int index = 0;
                gateway.get("/v1/nodes").findValues("avoidedFor").stream().allMatch(JsonNode::isEmpty);
                index++) {
            assertThat(index).as("jobs that should have condemned the node").isLessThan(20);
            ObjectNode job = shell("picky-" + index, "test $EVENKEEL_NODE = a").put("kind", "picky");
            job.remove("requires");
            submit(gateway, job.put("origin", "narrow"), "succeeded");
        }
    }

    private void endRecords(Server gateway) throws InterruptedException, ExecutionException {
        cluster.write(ORDERS, "good", "echo first");
        cluster.write(ORDERS, "bad", "exit 7");
        cluster.write(NOTES, "good", "echo noted");
        cluster.write(NOTES, "bad", "exit 5");
        gateway.awaitState(NOTES + "-0-0", "succeeded");
        for (String topic : List.of(RECEIPTS, REFUSED, FLOW_POOL + ".dead-letters")) {
            gateway.eventually(() -> assertThat(cluster.read(topic)).hasSize(1));
        }
    }

    private void leaveWorkUnfinished(Server gateway) throws InterruptedException, ExecutionException {
        cluster.write(ORDERS, "stuck", FIRST_ATTEMPT_HANGS + "; echo running");
        cluster.write(ORDERS, "stuck", "echo behind");
        gateway.eventually(() -> assertThat(gateway.get("/v1/jobs?queue=orders&state=running,queued")
                        .findValuesAsText("state"))
                .containsExactly("queued", "running"));

        submit(gateway, shell("parent", FIRST_ATTEMPT_HANGS).put("batch", "open"), "running");
        submit(gateway, after("parent", "open", shell("child", "true")), "queued");
        submit(gateway, after("child", "open", shell("tidy", "true").put("runIf", "ended")), "queued");
        submit(gateway, shell("first-of-key", FIRST_ATTEMPT_HANGS).put("orderKey", "key"), "running");
        submit(gateway, shell("second-of-key", "true").put("orderKey", "key"), "queued");
        submit(gateway, gang("gang-running", FIRST_ATTEMPT_HANGS), "running");
        gateway.eventually(() -> assertThat(gateway.get("/v1/jobs/gang-running").findValues("devices"))
                .hasSize(2));
        submit(gateway, gang("gang-waiting", "true").put("requires", "late"), "queued");
        submit(gateway, shell("far-future", "true").put("notBefore", "2999-01-01T00:00:00Z"), "queued");
        gateway.text(
                "PATCH", "/v1/queues/paused", "{\"paused\": true, \"weight\": 3, \"maxRunning\": 5, \"maxCores\": 6}");
        submit(gateway, shell("in-paused-queue", "true").put("queue", "paused"), "queued");
    }

    private ChildProcess node(String id, int cores, Object... options) {
        return build.node(cluster.servers(), FLOW_POOL, id, cores, options);
    }

    /** Of two tasks, each with a GPU. */
    static ObjectNode gang(String id, String script) {
        ObjectNode job = shell(id, script).put("gang", true).put("tasks", 2);
        job.putObject("resources").put("gpu", 1);
        return job;
    }

    private static ObjectNode after(String parent, String batch, ObjectNode job) {
        job.putArray("after").add(parent);
        return job.put("batch", batch);
    }
}
