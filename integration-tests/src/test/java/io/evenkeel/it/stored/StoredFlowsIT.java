package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Release.FLOW_POOL;
import static io.evenkeel.it.stored.SampleFlows.FEEDS;
import static io.evenkeel.it.stored.SampleFlows.RECEIPTS;
import static io.evenkeel.it.stored.SampleFlows.REFUSED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.worker.Worker;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's code opens the pool of workflows that each release since 0.2.0 left behind, and finishes its work. */
class StoredFlowsIT {
    private static final List<String> QUEUE_SETTINGS = List.of("queue", "paused", "weight", "maxRunning", "maxCores");

    static Stream<Release> releases() {
        return Release.all().stream().filter(Release::hasFlows);
    }

    @ParameterizedTest
    @MethodSource("releases")
    void feedsDependenciesAndGangsGoOnWhereTheyStopped(Release release)
            throws IOException, InterruptedException, ExecutionException {
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Restorer.BROKER_SETTINGS);
                Cluster cluster = new Cluster(broker.bootstrapServers());
                Build today = Build.today()) {
            Restorer.restore(cluster, release.topics(FLOW_POOL));
            // With no node, no feed and so long a lease, nothing moves.
            Server still = Server.of(today.gateway(cluster.servers(), FLOW_POOL, "--lease", "1h"));
            release.answers(FLOW_POOL, "/v1/").forEach(recorded -> checkAnswer(recorded, still));
            still.process().stop();

            Server gateway = Server.of(today.gateway(cluster.servers(), FLOW_POOL, Build.join(FEEDS, "--lease", "3s")));
            Map<String, String> outcomes = outcomes(release);
            try (Worker worker = worker(cluster)) {
                gateway.awaitState("tidy", "succeeded");
                gateway.awaitState("second-of-key", "succeeded");
                gateway.awaitState("in-paused-queue", "queued");
                gateway.text("PATCH", "/v1/queues/paused", "{\"paused\": false}");
                gateway.awaitState("far-future", "queued");
                gateway.text("DELETE", "/v1/jobs/far-future", "");
                gateway.text("POST", "/v1/jobs/retry", "{\"batch\": \"doomed-batch\"}");
                outcomes.forEach(gateway::awaitState);
                gateway.eventually(() -> assertThat(texts(cluster, RECEIPTS)).contains("behind\n", "unread\n"));
            }
            gateway.process().stop();

            checkTopics(cluster, outcomes);
        }
    }

    private static void checkAnswer(JsonNode recorded, Server gateway) {
        String path = recorded.get("path").asText();
        JsonNode answer = recorded.path("answer");
        if (recorded.has("text")) {
            gateway.eventually(() -> assertThat(gateway.text("GET", path, ""))
                    .as(path)
                    .isEqualTo(recorded.get("text").asText()));
            return;
        }
        // The rest is not stored, but follows from the nodes that are live.
        if (path.equals("/v1/queues")) {
            answer.forEach(queue -> ((ObjectNode) queue).retain(QUEUE_SETTINGS));
        } else if (answer instanceof ObjectNode unfinished && !unfinished.has("endedAt")) {
            unfinished.remove(List.of("reason", "expectedEndAt"));
        }
        assertThat(JsonFields.values(gateway.get(path))).as(path).containsAllEntriesOf(JsonFields.values(answer));
    }

    private static void checkTopics(Cluster cluster, Map<String, String> outcomes) {
        List<JobResult> results = cluster.read(FLOW_POOL + ".results", JobResult.class);
        assertThat(results)
                .extracting(result ->
                        Map.entry(result.getId(), result.getState().name().toLowerCase(Locale.ROOT)))
                .containsExactlyInAnyOrderElementsOf(outcomes.entrySet());
        Map<String, Long> ends = results.stream().collect(toMap(JobResult::getId, JobResult::getEndedAt));
        assertThat(Stream.of("parent", "child", "tidy").map(ends::get)).isSorted();
        assertThat(Stream.of("first-of-key", "second-of-key").map(ends::get)).isSorted();
        assertThat(texts(cluster, RECEIPTS))
                .containsExactlyInAnyOrder("first\n", "running\n", "behind\n", "unread\n")
                .containsSubsequence("running\n", "behind\n");
        assertThat(texts(cluster, REFUSED)).containsExactly("exit 7");
        assertThat(cluster.read(FLOW_POOL + ".dead-letters")).hasSize(1);
    }

    /** The state in which each job must end. A record of the orders that succeeds has a reply, and no result. */
    private static Map<String, String> outcomes(Release release) throws IOException {
        Map<String, String> outcomes = new TreeMap<>();
        release.answers(FLOW_POOL, "/v1/jobs/").stream()
                .filter(recorded -> recorded.has("answer"))
                .map(recorded -> recorded.get("answer"))
                .filter(job -> job.has("endedAt") || !job.has("record"))
                .forEach(job -> outcomes.put(
                        job.get("id").asText(),
                        job.has("endedAt") ? job.get("state").asText() : "succeeded"));
        outcomes.putAll(
                Map.of("far-future", "cancelled", "doomed.retry-1", "succeeded", "after-doomed.retry-1", "succeeded"));
        return outcomes;
    }

    private static Worker worker(Cluster cluster) {
        return Worker.builder(Pool.at(cluster.servers()).named(FLOW_POOL), "a")
                .cores(8)
                .label("zone", "a")
                .label("late", "true")
                .resource("gpu", 2)
                .allowCommand("/bin/sh")
                .grace(Duration.ZERO)
                .start();
    }

    private static List<String> texts(Cluster cluster, String topic) {
        return cluster.read(topic).stream()
                .map(record -> new String(record.value(), UTF_8))
                .toList();
    }
}
