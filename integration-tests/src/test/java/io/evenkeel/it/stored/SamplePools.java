package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Release.DEMAND_POOL;
import static io.evenkeel.it.stored.Release.JOB_POOL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.kafka.common.utils.Utils;

/**
 * Makes a build write a sample's pool of jobs and its pool of demand, and kills it in the middle of its work.
 *
 * <p>Every job that has not ended can succeed at once on a node with the labels {@code zone=a}, {@code narrow} and
 * {@code late}. An id that starts with {@code unread-} marks a job with a record that no gateway has taken in yet.
 */
final class SamplePools {
    /** In CPU-milliseconds. One core takes the first amount in a step, and the second is left in the ledger. */
    static final long ALLOCATED = 10_000;

    static final long OWED = 3000;
    static final long UNREAD = 500;

    static final String FIRST_ATTEMPT_HANGS = "test $EVENKEEL_ATTEMPT -gt 1 || sleep 600";

    /** With these a job is assigned behind a long one, and stays so. */
    private static final Object[] BINDING_AHEAD = {"--interval", "1s", "--horizon", "60s"};

    private final Build build;
    private final Cluster cluster;

    SamplePools(Build build, Cluster cluster) {
        this.build = build;
        this.cluster = cluster;
    }

    /** Returns what the gateway last said of each job and step, as {@code path} and {@code answer}. */
    List<JsonNode> writeJobPool() throws InterruptedException, ExecutionException {
        Server active = gateway(JOB_POOL, BINDING_AHEAD);
        List<ChildProcess> nodes =
                List.of(node("a", 4, "--label", "zone=a"), node("narrow", 1, "--label", "narrow"), node("spare", 2));
        active.awaitNodes(3);
        // A second node of one name is refused, which is the only cause of a notice.
        assertThat(node("a", 1).exitStatus()).isEqualTo(1);
        abandonAStep(active, nodes.get(2));
        active.text("POST", "/v1/nodes/spare/drain", "");
        active.text("POST", "/v1/nodes/narrow/drain", "");
        active.text("POST", "/v1/nodes/narrow/resume", "");
        cluster.write(JOB_POOL + ".jobs", "any", "{\"id\": \"no-type\"}");
        endJobs(active);

        Server standby = gateway(JOB_POOL, BINDING_AHEAD);
        List<JsonNode> answers = new ArrayList<>();
        stepPaths(active).forEach(path -> answers.add(answer(active, path)));
        leaveJobsUnfinished(active);
        jobPaths(active).forEach(path -> answers.add(answer(active, path)));
        active.process().kill();

        // Until the dead gateway's place lapses, the other one writes its clients' records and takes none in.
        standby.begin("POST", "/v1/jobs", sleep("unread-avro").toString());
        standby.begin("DELETE", "/v1/jobs/unread-cancel", "");
        awaitRecords("jobs", "unread-avro", 1);
        awaitRecords("requests", "unread-cancel", 1);
        standby.process().kill();
        cluster.write(JOB_POOL + ".jobs", "any", sleep("unread-json").toString());
        awaitRecords("reports", "unread-report", 2);
        nodes.forEach(ChildProcess::kill);

        assertThat(count("ledger", "unread-avro") + count("results", "unread-"))
                .as("records that were to stay unread were taken in; record again")
                .isZero();
        return answers;
    }

    /** Users write demand, here once as JSON and once in the schema that the release gave them. */
    void writeDemandPool(Schema demand) throws IOException, InterruptedException, ExecutionException {
        Server gateway = gateway(DEMAND_POOL, "--source", "demand", "--interval", 0);
        ChildProcess node = build.node(cluster.servers(), DEMAND_POOL, "a", 1);
        gateway.awaitNodes(1);
        cluster.write(DEMAND_POOL + ".demand", "a", "{\"node\": \"a\", \"work\": %d}".formatted(ALLOCATED + OWED));
        gateway.awaitDemand((ALLOCATED + OWED) / 1000.0);
        gateway.text("POST", "/v1/steps", "");
        gateway.awaitDemand(OWED / 1000.0);
        gateway.process().stop();
        node.stop();
        ByteBuffer unread = new BinaryMessageEncoder<>(GenericData.get(), demand)
                .encode(new GenericRecordBuilder(demand)
                        .set("node", "a")
                        .set("work", UNREAD)
                        .build());
        cluster.write(DEMAND_POOL + ".demand", "a", Utils.toArray(unread));
    }

    private void abandonAStep(Server gateway, ChildProcess node) {
        submit(gateway, sleep("succeeded"), "succeeded");
        node.pause();
        gateway.text("POST", "/v1/steps", "");
        gateway.eventually(() ->
                assertThat(gateway.get("/v1/steps").findValuesAsText("state")).contains("abandoned"));
        node.resume();
        gateway.awaitNodes(3);
    }

    private void endJobs(Server gateway) {
        ObjectNode everyField = shell("every-field", "cat")
                .put("payload", "caf\u00e9 \u2713")
                .put("tasks", 3)
                .put("cores", 2)
                .put("memoryMb", 64)
                .put("origin", "a")
                .put("queue", "nightly")
                .put("priority", 7)
                .put("maxAttempts", 5)
                .put("timeout", "1m");
        submit(gateway, everyField, "succeeded");
        submit(gateway, shell("retried", "test $EVENKEEL_ATTEMPT -gt 1"), "succeeded");
        submit(gateway, shell("failed", "echo oops; exit 7").put("maxAttempts", 2), "failed");
        submit(gateway, shell("timed-out", "sleep 600").put("timeout", "200ms").put("maxAttempts", 1), "failed");
        submit(gateway, sleep("rejected", "no duration"), "failed");
        submit(gateway, sleep("cancelled-queued").put("requires", "late"), "queued");
        gateway.text("DELETE", "/v1/jobs/cancelled-queued", "");
        submit(gateway, shell("cancelled-running", "sleep 600"), "running");
        gateway.text("DELETE", "/v1/jobs/cancelled-running", "");
    }

    private void leaveJobsUnfinished(Server gateway) {
        submit(gateway, sleep("queued").put("requires", "late").put("tasks", 2).put("queue", "nightly"), "queued");
        submit(gateway, sleep("unread-cancel").put("requires", "nowhere"), "queued");
        submit(
                gateway,
                shell("half-done", "test $EVENKEEL_TASK = 0 || " + FIRST_ATTEMPT_HANGS)
                        .put("tasks", 2),
                "running");
        submit(
                gateway,
                shell("running", FIRST_ATTEMPT_HANGS)
                        .put("requires", "narrow")
                        .put("cost", "20s")
                        .put("kind", "long"),
                "running");
        submit(gateway, sleep("assigned").put("requires", "narrow"), "assigned");
        // Its kind is its own, so that its report changes no other job's estimate.
        submit(gateway, sleep("unread-report", "8s").put("requires", "zone=a").put("kind", "unread"), "running");
    }

    static Stream<String> jobPaths(Server gateway) {
        return gateway.get("/v1/jobs")
                .get("jobs")
                .valueStream()
                .map(job -> "/v1/jobs/" + job.get("id").asText());
    }

    private static Stream<String> stepPaths(Server gateway) {
        return gateway.get("/v1/steps?limit=1000")
                .valueStream()
                .filter(step -> !step.get("state").asText().equals("open"))
                .map(step -> "/v1/steps/" + step.get("step"));
    }

    static JsonNode answer(Server gateway, String path) {
        return Json.object().put("path", path).set("answer", gateway.get(path));
    }

    private Server gateway(String pool, Object... options) {
        return Server.of(build.gateway(cluster.servers(), pool, Build.join(List.of("--partitions", 2), options)));
    }

    private ChildProcess node(String id, int cores, Object... options) {
        return build.node(cluster.servers(), JOB_POOL, id, cores, options);
    }

    private void awaitRecords(String topic, String text, int count) {
        await().atMost(ChildProcess.PATIENCE).until(() -> count(topic, text) >= count);
    }

    private long count(String topic, String text) {
        return cluster.read(JOB_POOL + "." + topic).stream()
                .filter(record -> record.value() != null && new String(record.value(), UTF_8).contains(text))
                .count();
    }

    static void submit(Server gateway, ObjectNode job, String awaitedState) {
        gateway.text("POST", "/v1/jobs", job.toString());
        gateway.awaitState(job.get("id").asText(), awaitedState);
    }

    private static ObjectNode sleep(String id, String... args) {
        return job(id, "sleep", args);
    }

    static ObjectNode shell(String id, String script) {
        return job(id, "command", "/bin/sh", "-c", script).put("requires", "zone=a");
    }

    private static ObjectNode job(String id, String type, String... args) {
        ObjectNode job = Json.object().put("id", id).put("type", type).put("cost", "50ms");
        Stream.of(args).forEach(job.putArray("args")::add);
        return job;
    }
}
