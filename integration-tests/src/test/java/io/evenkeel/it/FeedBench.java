package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobState;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.awaitility.core.ThrowingRunnable;

/** A feed's three topics on some broker, and the words in which tests use them. */
final class FeedBench implements AutoCloseable {
    /** It replies with the record's value, and rejects a record whose value is {@code bad}. */
    static final JobHandler ECHO = JobHandler.of("echo", attempt -> {
        byte[] value =
                Utils.toArray(attempt.job().getRecord().orElseThrow().getValue().orElseThrow());
        return Arrays.equals(value, "bad".getBytes(UTF_8))
                ? Completion.rejected("attempt of " + attempt.job().getId())
                : Completion.succeeded().withReply(value);
    });

    final Pool pool;
    final Connection connection;
    final Admin admin;
    final String in;
    final String out;
    final String dead;
    final Feed feed;

    FeedBench(Pool pool) {
        this.pool = pool;
        connection = new Connection(pool);
        admin = connection.admin();
        in = pool.name() + "-in";
        out = pool.name() + "-out";
        dead = pool.name() + "-dead";
        feed = Feed.of(in, "echo").repliesTo(out).deadLettersTo(dead);
    }

    void create(NewTopic... topics) {
        Connection.await(admin.createTopics(List.of(topics)).all());
        for (NewTopic topic : topics) {
            eventually(() ->
                    Connection.await(admin.listOffsets(Map.of(new TopicPartition(topic.name(), 0), OffsetSpec.latest()))
                            .all()));
        }
    }

    TestPool start(Feed described) {
        TestPool live = new TestPool(pool, gateway -> gateway.feed(described));
        live.add("a", worker -> worker.cores(2).handler(ECHO));
        return live;
    }

    void send(int partition, String... values) {
        send(partition, System.currentTimeMillis(), values);
    }

    /** In one batch. Each value is its record's key too. */
    void send(int partition, long timestampMs, String... values) {
        try (Producer<byte[], byte[]> producer = connection.producer(Map.of("linger.ms", 100))) {
            List<Future<RecordMetadata>> sent = Stream.of(values)
                    .map(value -> value.getBytes(UTF_8))
                    .map(bytes -> producer.send(new ProducerRecord<>(in, partition, timestampMs, bytes, bytes)))
                    .toList();
            producer.flush();
            sent.forEach(Connection::await);
        }
    }

    /** The values are the numbers from {@code from} up to {@code to}. They take this many keys in turn. */
    void sendNumbers(int from, int to, int keys) {
        try (Producer<byte[], byte[]> producer = connection.producer(Map.of("linger.ms", 20))) {
            Sender sender = new Sender(producer);
            IntStream.range(from, to)
                    .forEach(number -> sender.send(new ProducerRecord<>(
                            in,
                            ("key" + number % keys).getBytes(UTF_8),
                            String.valueOf(number).getBytes(UTF_8))));
            producer.flush();
            sender.throwIfBroken();
        }
    }

    /** Waits until the numbers below this one have one reply each, and checks that each key's came in order. */
    void awaitNumbers(int count) {
        eventually(() -> assertThat(values(out).size()).isGreaterThanOrEqualTo(count));
        List<ConsumerRecord<byte[], byte[]>> replies = TopicDump.records(connection, out);
        assertThat(replies.stream().map(FeedBench::numberOf).sorted())
                .containsExactlyElementsOf(IntStream.range(0, count).boxed().toList());
        assertThat(replies.stream()
                        .collect(groupingBy(reply -> new String(reply.key(), UTF_8)))
                        .values())
                .allSatisfy(ofKey ->
                        assertThat(ofKey.stream().map(FeedBench::numberOf)).isSorted());
    }

    static int numberOf(ConsumerRecord<byte[], byte[]> record) {
        return Integer.parseInt(new String(record.value(), UTF_8));
    }

    /** The sum of a group's offsets. */
    long committed(String group) {
        return Connection.await(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata()).values().stream()
                .mapToLong(OffsetAndMetadata::offset)
                .sum();
    }

    /** Why each record was given up. */
    List<String> reasons() {
        return TopicDump.records(connection, dead).stream()
                .map(letter -> new String(
                        letter.headers()
                                .lastHeader("kafka_dlt-exception-message")
                                .value(),
                        UTF_8))
                .toList();
    }

    List<String> values(String topic) {
        return TopicDump.records(connection, topic).stream()
                .map(record -> new String(record.value(), UTF_8))
                .toList();
    }

    /** Returns all replies, once this one is among them. */
    List<String> awaitReply(String value) {
        eventually(() -> assertThat(values(out)).contains(value));
        return values(out);
    }

    void awaitReason(TestPool live, String reason) {
        eventually(() -> assertThat(live.client.feeds())
                .anyMatch(status ->
                        status.topic().equals(in) && status.problem().orElse("").contains(reason)));
    }

    void awaitReady(TestPool live) {
        eventually(() -> assertThat(live.client.feeds())
                .anyMatch(
                        status -> status.topic().equals(in) && status.problem().isEmpty()));
    }

    static void runJob(TestPool live, String id) {
        live.client.submit(TestPool.job(id, "sleep", 1).build());
        live.awaitState(id, JobState.SUCCEEDED);
    }

    static void eventually(ThrowingRunnable check) {
        await().atMost(Processes.PATIENCE).pollInSameThread().ignoreExceptions().untilAsserted(check);
    }

    @Override
    public void close() {
        admin.close();
    }
}
