package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What operators and accidents do to a pool's topics, on a real broker. */
class LostRecordsIT {

    private final Pool pool = TestKafka.newPool();
    private final Admin admin = new Connection(pool).admin();

    @AfterEach
    void close() {
        admin.close();
    }

    @Test
    void thePoolCarriesOnWhenItsTopicsAreDeletedUnderIt() {
        CountDownLatch release = new CountDownLatch(1);
        try (TestPool live = new TestPool(pool)) {
            live.add(
                    "a",
                    worker -> worker.cores(2).handler(JobHandler.of("held", attempt -> {
                        release.await();
                        return Completion.succeeded();
                    })));
            live.client.submit(List.of(TestPool.job("running", "held", 0).build()));
            live.awaitState("running", JobState.RUNNING);
            for (int i = 0; i < 5; i++) {
                run(live, "before" + i);
            }

            remake(
                    live,
                    Topic.JOBS,
                    Topic.REPORTS,
                    Topic.ASSIGNMENTS,
                    Topic.ALLOCATIONS,
                    Topic.ARRIVALS,
                    Topic.REQUESTS);
            release.countDown();

            run(live, "after");
            live.awaitState("running", JobState.SUCCEEDED);

            remake(live, Topic.LEDGER);
            run(live, "last");
        }
    }

    @Test
    void recordsThatRetentionRemovedUnreadAreCounted() {
        try (TestPool first = new TestPool(pool)) {
            first.client.submit(List.of(TestPool.job("kept", "sleep", 1).build()));
            first.awaitState("kept", JobState.QUEUED);
        }
        TopicPartition partition = Topic.JOBS.partition(pool, 0);
        IntStream.range(0, 4).forEach(i -> TestKafka.send(pool, json(0, "j" + i)));
        long end = Connection.await(admin.listOffsets(Map.of(partition, OffsetSpec.latest()))
                        .partitionResult(partition))
                .offset();
        Connection.await(admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(end - 1)))
                .all());

        try (TestPool second = new TestPool(pool)) {
            second.awaitState("j3", JobState.QUEUED);
            assertThat(metric(second, "evenkeel_expired_records_total", "jobs")).isEqualTo(3);
        }
    }

    @Test
    void anotherProducersOpenTransactionIsNamedAndGoneAround() {
        try (TestPool live = new TestPool(pool);
                Producer<byte[], byte[]> other =
                        new Connection(pool).producer(Map.of("transactional.id", pool.name() + "-other"))) {
            other.initTransactions();
            other.beginTransaction();
            Connection.await(other.send(json(Topic.partitionOf("nightly", TestPool.PARTITIONS), "theirs")));
            await().atMost(Processes.PATIENCE).until(() -> metric(live, "evenkeel_held_partitions", "") == 1);

            live.client.submit(
                    List.of(TestPool.job("ours", "sleep", 1).setBatch("nightly").build()));

            assertThat(live.api.status("/v1/jobs/ours")).isEqualTo(200);
            assertThat(live.api.sendOnce("GET", "/v1/jobs/theirs", "").body())
                    .contains("has left a transaction open at offset 0");
            other.commitTransaction();
            live.awaitState("theirs", JobState.QUEUED);
        }
    }

    @Test
    void aBulkyArrayJobMakesProgressUnderAProducerQuota() {
        Pool throttled = pool.withKafkaConfig(Map.of("client.id", pool.name()));
        Connection.await(admin.alterClientQuotas(List.of(new ClientQuotaAlteration(
                        new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, pool.name())),
                        List.of(new ClientQuotaAlteration.Op("producer_byte_rate", 1e6)))))
                .all());
        try (TestPool live = new TestPool(throttled)) {
            live.add("a", worker -> worker.cores(400));

            live.client.submit(List.of(TestPool.job("bulky", "sleep", 1)
                    .setTasks(400)
                    .setPayload("x".repeat(130_000))
                    .build()));

            // Beyond the burst that a quota allows.
            await().atMost(Processes.PATIENCE)
                    .untilAsserted(() -> assertThat(live.api
                                    .get("/v1/jobs/bulky")
                                    .get("tasksEnded")
                                    .asInt())
                            .isGreaterThan(100));
        }
    }

    private void remake(TestPool live, Topic<?>... topics) {
        Connection.await(admin.deleteTopics(
                        Stream.of(topics).map(topic -> topic.in(pool)).toList())
                .all());
        await().atMost(Processes.PATIENCE)
                .until(() -> Stream.of(topics)
                        .filter(topic -> topic != Topic.ARRIVALS)
                        .allMatch(topic -> metric(live, "evenkeel_topic_resets_total", topic.name()) > 0));
        live.api.awaitReady();
    }

    private static void run(TestPool live, String id) {
        live.client.submit(
                List.of(TestPool.job(id, "sleep", 1).setBatch("one-partition").build()));
        live.awaitState(id, JobState.SUCCEEDED);
    }

    private ProducerRecord<byte[], byte[]> json(int partition, String id) {
        return new ProducerRecord<>(
                Topic.JOBS.in(pool),
                partition,
                null,
                "{\"id\": \"%s\", \"type\": \"sleep\"}".formatted(id).getBytes(UTF_8));
    }

    private static double metric(TestPool live, String name, String topic) {
        return live.api
                .send("GET", "/metrics", "")
                .body()
                .lines()
                .filter(line -> line.startsWith(name) && (topic.isEmpty() || line.contains("topic=\"" + topic + '"')))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
