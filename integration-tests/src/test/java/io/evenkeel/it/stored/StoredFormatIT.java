package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Release.DEMAND_POOL;
import static io.evenkeel.it.stored.Release.JOB_POOL;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.RecordSerde;
import io.evenkeel.node.LoadSource;
import io.evenkeel.node.SchedulerNode;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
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
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Deserializer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's code opens the pools that each release left behind, and finishes their work. */
class StoredFormatIT {
    private static final String RELEASES = "io.evenkeel.it.stored.Release#all";

    @ParameterizedTest
    @MethodSource(RELEASES)
    void everyRecordMeansWhatItMeantToTheRelease(Release release) {
        Map<String, Integer> decoded = new TreeMap<>();
        for (TopicSample topic :
                release.topics().stream().filter(TopicSample::isOwn).toList()) {
            String name = topic.suffix();
            Deserializer<?> decoder = decoder(name);
            decoded.putIfAbsent(name, 0);
            topic.records().stream().filter(record -> record.has("means")).forEach(record -> {
                ProducerRecord<byte[], byte[]> kafka = topic.toKafka(record);
                Object today = decoder.deserialize(topic.name(), kafka.headers(), kafka.value());
                assertThat(JsonFields.values(Server.parse(today.toString())))
                        .as("%s-%s at %s", topic.name(), record.get("partition"), record.get("offset"))
                        .containsAllEntriesOf(JsonFields.values(record.get("means")));
                decoded.merge(name, 1, Integer::sum);
            });
        }
        assertThat(decoded).as("decoded records by topic").isNotEmpty().doesNotContainValue(0);
    }

    @ParameterizedTest
    @MethodSource(RELEASES)
    void thePoolsOpenWholeAndTheirWorkIsFinishedOnce(Release release)
            throws IOException, InterruptedException, ExecutionException {
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Restorer.BROKER_SETTINGS);
                Cluster cluster = new Cluster(broker.bootstrapServers());
                Build today = Build.today()) {
            Restorer.restore(
                    cluster,
                    Stream.of(JOB_POOL, DEMAND_POOL)
                            .flatMap(pool -> release.topics(pool).stream())
                            .toList());
            ChildProcess demand = today.gateway(cluster.servers(), DEMAND_POOL, "--source", "demand");
            // With no node and so long a lease, nothing moves but by the unread records.
            Server still = Server.of(today.gateway(cluster.servers(), JOB_POOL, "--lease", "1h"));
            checkAnswers(release, still);
            still.process().stop();

            ChildProcess jobs = today.gateway(cluster.servers(), JOB_POOL, "--lease", "3s");
            finishDemand(cluster, Server.of(demand));
            finishJobs(release, cluster, jobs);
        }
    }

    private static void checkAnswers(Release release, Server gateway) throws IOException {
        for (JsonNode recorded : release.answers(JOB_POOL, "/v1/")) {
            String path = recorded.get("path").asText();
            ObjectNode answer = (ObjectNode) recorded.get("answer");
            if (path.startsWith("/v1/jobs/unread-")) {
                answer.retain("id", "submittedAt", "job");
            } else if (List.of("queued", "assigned")
                    .contains(answer.get("state").asText())) {
                // Why a job waits is not stored, but follows from the nodes that are live.
                answer.remove("reason");
            }
            assertThat(JsonFields.values(gateway.get(path))).as(path).containsAllEntriesOf(JsonFields.values(answer));
        }
        gateway.awaitState("unread-report", "succeeded");
        gateway.awaitState("unread-cancel", "cancelled");
        gateway.awaitState("unread-avro", "queued");
        gateway.awaitState("unread-json", "queued");
    }

    private static void finishDemand(Cluster cluster, Server gateway) {
        gateway.awaitDemand((SamplePools.OWED + SamplePools.UNREAD) / 1000.0);
        Pool pool = Pool.at(cluster.servers()).named(DEMAND_POOL);
        try (SchedulerNode node = SchedulerNode.start(pool, "a", LoadSource.fixed(1, 1, 0))) {
            gateway.awaitDemand(0);
        }
        assertThat(cluster.read(DEMAND_POOL + ".allocations", Allocation.class).stream()
                        .mapToLong(Allocation::getWorkload)
                        .sum())
                .isEqualTo(SamplePools.ALLOCATED + SamplePools.OWED + SamplePools.UNREAD);
        gateway.process().kill();
    }

    private static void finishJobs(Release release, Cluster cluster, ChildProcess process) throws IOException {
        Map<String, String> outcomes = outcomes(release);
        Pool pool = Pool.at(cluster.servers()).named(JOB_POOL);
        List<Assignment> before = cluster.read(JOB_POOL + ".assignments", Assignment.class);
        Server gateway = Server.of(process);
        try (Worker drained = worker(pool, "spare");
                Worker working = worker(pool, "a")) {
            gateway.awaitNodes(2);
            assertThat(gateway.get("/v1/nodes"))
                    .extracting(node -> node.get("id").asText() + " drained: " + node.get("drained"))
                    .containsExactlyInAnyOrder("a drained: false", "spare drained: true");
            outcomes.forEach(gateway::awaitState);
            // The sample has drained this node and resumed it, so it is no more than a name that is gone.
            assertThat(gateway.send("POST", "/v1/nodes/narrow/resume", "").statusCode())
                    .isEqualTo(404);
        }
        process.stop();

        assertThat(cluster.read(JOB_POOL + ".results", JobResult.class))
                .extracting(result ->
                        Map.entry(result.getId(), result.getState().name().toLowerCase(Locale.ROOT)))
                .containsExactlyInAnyOrderElementsOf(outcomes.entrySet());
        assertThat(cluster.read(JOB_POOL + ".assignments", Assignment.class))
                .filteredOn(assignment -> !before.contains(assignment))
                .as("what was assigned after the upgrade")
                .isNotEmpty()
                .noneMatch(assignment -> assignment.getNode().equals("spare"))
                .noneMatch(assignment -> assignment.getJob().getId().equals("half-done") && assignment.getTask() == 0);
        assertThat(cluster.read(JOB_POOL + ".dead-letters"))
                .as("the one bad job is not read again, and no other is set aside")
                .hasSize(1);
    }

    /** The state in which each job must end. */
    private static Map<String, String> outcomes(Release release) throws IOException {
        Map<String, String> outcomes = new TreeMap<>();
        release.answers(JOB_POOL, "/v1/jobs/").stream()
                .map(recorded -> recorded.get("answer"))
                .forEach(job -> outcomes.put(
                        job.get("id").asText(),
                        job.has("endedAt") ? job.get("state").asText() : "succeeded"));
        outcomes.putAll(Map.of("unread-avro", "succeeded", "unread-json", "succeeded", "unread-cancel", "cancelled"));
        return outcomes;
    }

    private static Worker worker(Pool pool, String id) {
        return Worker.builder(pool, id)
                .cores(4)
                .label("zone", "a")
                .label("narrow", "true")
                .label("late", "true")
                .allowCommand("/bin/sh")
                .grace(Duration.ZERO)
                .start();
    }

    private static Deserializer<?> decoder(String name) {
        Topic<?> topic = Topic.ALL.stream()
                .filter(candidate -> candidate.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new AssertionError("the topic " + name + " is no longer known"));
        // Decoding needs no broker, so the address is never used.
        return RecordSerde.of(Pool.at("127.0.0.1:1"), topic.type()).deserializer();
    }
}
