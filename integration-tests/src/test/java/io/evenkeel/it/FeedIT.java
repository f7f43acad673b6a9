package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.IntegerDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.utils.Utils;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Feeds on a real broker, with the gateway and the worker in this JVM. */
class FeedIT {
    private static final JobHandler ECHO = JobHandler.of("echo", attempt -> {
        FeedRecord record = attempt.job().getRecord().orElseThrow();
        if (record.getHeaders().stream().anyMatch(header -> header.getName().equals("reject"))) {
            return Completion.rejected("as asked");
        }
        return Completion.succeeded()
                .withReply(describe(
                                record.getKey().map(Utils::toArray).orElse(null),
                                record.getValue().map(Utils::toArray).orElse(null),
                                record.getTimestamp(),
                                record.getHeaders().size())
                        .getBytes(UTF_8));
    });

    private final Pool pool = TestKafka.newPool();
    private final Connection connection = new Connection(pool);
    private final Admin admin = connection.admin();
    private final String in = pool.name() + "-in";
    private final String out = pool.name() + "-out";
    private final String dead = pool.name() + "-dead";
    private final Feed feed = Feed.of(in, "echo").repliesTo(out).deadLettersTo(dead);

    @AfterEach
    void close() {
        admin.close();
    }

    @Test
    void recordsReachTheHandlerAsTheyCameAndThoseGivenUpAreSetAsideSo() {
        byte[] largest = new byte[1_048_300];
        new Random(1).nextBytes(largest);
        List<ProducerRecord<byte[], byte[]>> good = List.of(
                record(null, null),
                record(new byte[0], new byte[0]),
                record(new byte[] {-1, 0}, new byte[] {0, 0, 0, 0, 7, -61}),
                record(utf8("large"), largest));
        good.get(2)
                .headers()
                .add(Codec.SCHEMA_ID_HEADER, new byte[] {1})
                .add("twice", null)
                .add("twice", new byte[0])
                .add("evenkeel.cost", utf8("2s"));
        ProducerRecord<byte[], byte[]> rejected = record(utf8("rejected"), largest);
        rejected.headers().add("reject", utf8("yes"));
        ProducerRecord<byte[], byte[]> invalid = record(utf8("invalid"), utf8("v"));
        invalid.headers().add("evenkeel.priority", utf8("high"));
        create(1);
        Stream.concat(Stream.of(rejected, invalid), good.stream()).forEach(record -> TestKafka.send(pool, record));

        try (TestPool live = start(feed.ordered())) {
            assertThat(await(out, good.size()))
                    .extracting(reply -> new String(reply.value(), UTF_8))
                    .containsExactlyInAnyOrderElementsOf(good.stream()
                            .map(sent -> describe(
                                    sent.key(),
                                    sent.value(),
                                    sent.timestamp(),
                                    sent.headers().toArray().length))
                            .toList());
            List<ConsumerRecord<byte[], byte[]>> letters = await(dead, 2);
            assertThat(text(letters.get(0), "kafka_dlt-exception-message")).contains("evenkeel.priority is not valid");
            assertThat(letters.get(1).value()).isEqualTo(largest);
            assertThat(List.of(
                            text(letters.get(1), "reject"),
                            text(letters.get(1), "kafka_dlt-original-topic"),
                            text(letters.get(1), "kafka_dlt-exception-message")))
                    .containsExactly("yes", in, "as asked");
            assertThat(TestKafka.values(pool, Topic.RESULTS))
                    .extracting(JobResult::getId)
                    .containsExactly(in + "-0-0");
            assertThat(live.gateway.state().jobs().oldestFirst()).hasSize(1);
            eventually(() -> assertThat(Connection.await(admin.listConsumerGroupOffsets(pool.name() + ".feeds")
                            .partitionsToOffsetAndMetadata()))
                    .extractingByKey(new TopicPartition(in, 0))
                    .extracting(OffsetAndMetadata::offset)
                    .isEqualTo(6L));
        }
    }

    @Test
    void aFeedWaitsForItsTopicAndFollowsWhatIsDoneToIt() {
        try (TestPool live = start(feed)) {
            awaitProblem(live, "the topic does not exist");
            live.client.submit(TestPool.job("other", "sleep", 1).build());
            live.awaitState("other", JobState.SUCCEEDED);

            create(1);
            send(0, "a", "b", "c");
            await(out, 3);
            Connection.await(admin.createPartitions(Map.of(in, NewPartitions.increaseTo(2)))
                    .all());
            send(1, "d");
            await(out, 4);
            Connection.await(admin.deleteTopics(List.of(in)).all());
            eventually(() -> create(1));
            send(0, "e");
            await(out, 5);
            send(0, "f");

            assertThat(await(out, 6))
                    .extracting(reply -> new String(reply.key(), UTF_8))
                    .containsExactlyInAnyOrder("a", "b", "c", "d", "e", "f");
        }
    }

    @Test
    void aFeedTakesOverFromAGroupOnceItHasNoMembersEvenIfOnlyAStandbyWasGivenIt() {
        create(1);
        send(0, "done", "left");
        String group = pool.name() + "-old";
        try (TestPool live = new TestPool(pool)) {
            live.add("a", worker -> worker.handler(ECHO));
            eventually(() -> assertThat(live.gateway.status().active()).isTrue());
            KafkaConsumer<byte[], byte[]> old = connection.consumer(Map.of("group.id", group));
            old.subscribe(List.of(in));
            eventually(() -> assertThat(old.poll(Duration.ofMillis(100))).isNotEmpty());
            old.commitSync(Map.of(new TopicPartition(in, 0), new OffsetAndMetadata(1)));

            try (Gateway standby =
                    Gateway.builder(pool).feed(feed.fromGroup(group)).start()) {
                awaitProblem(live, "still has 1 member");
                old.close();

                assertThat(await(out, 1))
                        .extracting(reply -> new String(reply.key(), UTF_8))
                        .containsExactly("left");
            }
        }
    }

    @Test
    void aReplyThatItsTopicCannotTakeSendsTheRecordToThePoolsDeadLetters() {
        create(1);
        Connection.await(admin.createTopics(
                        List.of(new NewTopic(out, 1, (short) 1).configs(Map.of("max.message.bytes", "1000"))))
                .all());
        send(0, "k".repeat(2000), "small");

        try (TestPool live = start(feed)) {
            assertThat(await(out, 1)).extracting(ConsumerRecord::key).containsExactly(utf8("small"));
            eventually(() -> assertThat(TestKafka.values(pool, Topic.DEAD_LETTERS))
                    .singleElement()
                    .extracting(DeadLetter::getReason)
                    .isEqualTo("its reply could not be written: it is too large for " + out));
        }
    }

    @Test
    void recordsThatKafkaRemovedUnreadAreCountedAndTheFeedGoesOn() {
        create(1);
        send(0, "before", "a");
        removeBelow(1);
        String lost = "evenkeel_expired_records_total\\{.*topic=\"feed:.*} ";
        try (TestPool live = start(feed)) {
            await(out, 1);
            assertThat(live.server.metrics())
                    .as("what went before the feed began was never its own")
                    .containsPattern(lost + "0");
        }
        send(0, "lost", "lost too", "b");
        removeBelow(4);
        try (TestPool live = start(feed)) {
            assertThat(await(out, 2))
                    .extracting(reply -> new String(reply.key(), UTF_8))
                    .containsExactly("a", "b");
            assertThat(live.server.metrics()).containsPattern(lost + "2");
        }
    }

    @Test
    void aRecordThatIsGivenUpShowsItsPlaceAndItsExceptionAndCannotBeRetried() {
        create(1);
        send(0, "k");
        String id = in + "-0-0";
        try (TestPool live = new TestPool(pool, gateway -> gateway.feed(feed))) {
            live.add(
                    "a",
                    worker -> worker.handler(RecordHandler.of(
                            "echo", new StringDeserializer(), new IntegerDeserializer(), record -> null)));
            assertThat(text(await(dead, 1).get(0), "kafka_dlt-exception-fqcn"))
                    .isEqualTo(SerializationException.class.getName());
            live.awaitState(id, JobState.FAILED);
            assertThat(live.client.status(id).orElseThrow().record()).contains(in + "-0@0");
            assertThat(CommandResult.of("job", id, "--url", live.api.url()).out())
                    .containsPattern("record +" + in + "-0@0");
            assertThat(CommandResult.of("feeds", "--url", live.api.url()).out())
                    .containsPattern(in + " +echo +false +" + out + " +" + dead + " +0 +true");
            assertThat(CommandResult.of("retry", id, "--url", live.api.url()).err())
                    .contains("write its dead letter");
            assertThat(live.api
                            .send("POST", "/v1/jobs/retry", "{\"state\": \"failed\"}")
                            .statusCode())
                    .isEqualTo(202);
        }
    }

    private void removeBelow(long offset) {
        Connection.await(admin.deleteRecords(Map.of(new TopicPartition(in, 0), RecordsToDelete.beforeOffset(offset)))
                .all());
    }

    private TestPool start(Feed described) {
        TestPool live = new TestPool(pool, gateway -> gateway.feed(described));
        live.add("a", worker -> worker.cores(2).handler(ECHO));
        return live;
    }

    private void create(int partitions) {
        Connection.await(admin.createTopics(List.of(new NewTopic(in, partitions, (short) 1)))
                .all());
    }

    private void send(int partition, String... keys) {
        Stream.of(keys)
                .forEach(key -> TestKafka.send(pool, new ProducerRecord<>(in, partition, utf8(key), utf8("value"))));
    }

    private ProducerRecord<byte[], byte[]> record(byte[] key, byte[] value) {
        return new ProducerRecord<>(in, 0, System.currentTimeMillis() - 5000, key, value);
    }

    private List<ConsumerRecord<byte[], byte[]>> await(String topic, int count) {
        return Awaitility.await()
                .atMost(Processes.PATIENCE)
                .ignoreExceptions()
                .until(() -> TopicDump.records(connection, topic), records -> records.size() >= count);
    }

    private static void awaitProblem(TestPool live, String problem) {
        eventually(() -> assertThat(live.gateway.feeds())
                .anyMatch(status -> status.problem().orElse("").contains(problem)));
    }

    private static void eventually(ThrowingRunnable check) {
        Awaitility.await()
                .atMost(Processes.PATIENCE)
                .pollInSameThread()
                .ignoreExceptions()
                .untilAsserted(check);
    }

    private static String describe(byte[] key, byte[] value, long timestamp, int headers) {
        return "%s %d %d %d"
                .formatted(key == null ? null : Arrays.hashCode(key), Arrays.hashCode(value), timestamp, headers);
    }

    private static String text(ConsumerRecord<byte[], byte[]> record, String header) {
        return new String(record.headers().lastHeader(header).value(), UTF_8);
    }

    private static byte[] utf8(String text) {
        return text.getBytes(UTF_8);
    }
}
