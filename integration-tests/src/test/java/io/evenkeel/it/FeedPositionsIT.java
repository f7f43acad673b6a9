package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Where a feed goes on from, whatever its producers, its operators and its brokers' disks do. */
class FeedPositionsIT {
    private static final long MINUTE = 60_000;

    @Test
    void aProducersTimestampsDoNotMoveAFeedThatIsRestarted() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            bench.send(0, System.currentTimeMillis() + 10 * MINUTE, "from the future");
            bench.send(0, "old", "older");
            Feed feed = bench.feed.startingAt(Feed.Start.LATEST);
            try (TestPool live = bench.start(feed)) {
                bench.awaitReady(live);
                bench.send(0, "new");
                bench.awaitReply("new");
            }
            try (TestPool live = bench.start(feed.ordered())) {
                bench.send(0, "newer");
                bench.awaitReply("newer");
                FeedBench.eventually(
                        () -> assertThat(live.client.feeds().get(0).backlog()).isZero());

                assertThat(bench.values(bench.out)).containsExactly("new", "newer");
                assertThat(live.api.send("GET", "/metrics", "").body())
                        .containsPattern("evenkeel_topic_resets_total\\{.*feed:.*} 0");
            }
        }
    }

    @Test
    void aPartitionThatWasFarBehindLosesNothingInACopyOfThePool() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            long now = System.currentTimeMillis();
            bench.create(new NewTopic(bench.in, 2, (short) 1));
            bench.send(0, now, "recent");
            bench.send(1, now - 40 * MINUTE, "ancient");
            bench.send(1, now - 20 * MINUTE, "done");
            try (TestPool live = bench.start(bench.feed)) {
                FeedBench.eventually(() -> assertThat(bench.values(bench.out)).hasSize(3));
            }
            bench.send(1, now - 19 * MINUTE, "behind");
            replaceByCopy(bench, new NewTopic(bench.in, 2, (short) 1));
            replaceByCopy(
                    bench,
                    new NewTopic(Topic.LEDGER.in(bench.pool), 1, (short) 1)
                            .configs(Map.of("cleanup.policy", "compact")));

            try (TestPool live = bench.start(bench.feed)) {
                assertThat(bench.awaitReply("behind")).containsOnlyOnce("ancient");
            }
        }
    }

    @Test
    void theGroupsOffsetsArePutBackWhenTheyAreResetOrExpire() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            bench.send(0, "a", "b");
            String group = bench.pool.name() + ".feeds";
            TopicPartition partition = new TopicPartition(bench.in, 0);
            ThrowingRunnable shown = () -> assertThat(Connection.await(
                                    bench.admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata())
                            .get(partition)
                            .offset())
                    .isEqualTo(2);
            try (TestPool live = bench.start(bench.feed)) {
                FeedBench.eventually(shown);
                Connection.await(bench.admin
                        .alterConsumerGroupOffsets(group, Map.of(partition, new OffsetAndMetadata(0)))
                        .all());
                FeedBench.eventually(shown);
                Connection.await(bench.admin
                        .deleteConsumerGroupOffsets(group, Set.of(partition))
                        .all());
                FeedBench.eventually(shown);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @Tag("slow")
    void aCorruptBatchHoldsUpItsPartitionAloneAndALogThatIsCutBackIsNoticed(boolean direct, @TempDir Path data)
            throws IOException {
        int port = ChildProcess.freePort();
        EmbeddedBroker broker = EmbeddedBroker.start(port, data, Map.of());
        try (FeedBench bench = new FeedBench(Pool.at(broker.bootstrapServers()))) {
            bench.create(new NewTopic(bench.in, 2, (short) 1));
            Feed feed = direct ? bench.feed.direct() : bench.feed;
            bench.send(0, "first");
            Path segment = segmentOf(data, bench.in + "-0");
            long kept = Files.size(segment);
            bench.send(0, "damaged");
            flipLastByte(segment);
            try (TestPool live = bench.start(feed)) {
                bench.awaitReason(live, "partition 0 waits: offset 1 cannot be read");
                bench.send(1, "beside");
                assertThat(bench.awaitReply("beside")).containsExactlyInAnyOrder("first", "beside");
                FeedBench.runJob(live, "other");

                flipLastByte(segment);
                bench.awaitReply("damaged");
                bench.awaitReady(live);
            }

            broker.close();
            cutBack(segment, kept);
            broker = EmbeddedBroker.start(port, data, Map.of());
            FeedBench.eventually(() -> bench.send(0, 1, "in its place", "and beyond"));
            try (TestPool live = bench.start(feed)) {
                bench.awaitReply("and beyond");
                assertThat(bench.awaitReply("in its place")).containsOnlyOnce("first");
            }
        } finally {
            broker.close();
        }
    }

    @Test
    void bothKindsOfFeedRunWhatCompactionHasLeft() {
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("log.cleaner.backoff.ms", "100"));
                FeedBench bench = new FeedBench(Pool.at(broker.bootstrapServers()))) {
            bench.create(new NewTopic(bench.in, 1, (short) 1)
                    .configs(Map.of(
                            "cleanup.policy", "compact", "segment.ms", "1000", "min.cleanable.dirty.ratio", "0")));
            // Each batch is so much later than the last that it closes a segment.
            long now = System.currentTimeMillis();
            bench.send(0, now - 3 * MINUTE, "a", "b", "c", "d");
            bench.send(0, now - 2 * MINUTE, "a", "c", "d");
            bench.send(0, now - MINUTE, "last");
            List<String> left = List.of("b", "a", "c", "d", "last");
            FeedBench.eventually(() -> assertThat(bench.values(bench.in)).isEqualTo(left));

            for (Feed feed : List.of(bench.feed, bench.feed.direct())) {
                String kind = feed == bench.feed ? "jobs" : "direct";
                try (TestPool live =
                        new TestPool(bench.pool.named(kind), gateway -> gateway.feed(feed.repliesTo(kind + "-out")))) {
                    live.add("a", worker -> worker.handler(FeedBench.ECHO));
                    FeedBench.eventually(() -> {
                        assertThat(bench.values(kind + "-out")).containsExactlyInAnyOrderElementsOf(left);
                        assertThat(live.api.get("/v1/feeds").at("/0/lag").asLong(-1))
                                .isZero();
                    });
                }
            }
        }
    }

    /** As a copy to another cluster leaves it: with the same records, under another id. */
    private static void replaceByCopy(FeedBench bench, NewTopic topic) {
        List<ConsumerRecord<byte[], byte[]>> records = TopicDump.records(bench.connection, topic.name());
        Connection.await(bench.admin.deleteTopics(List.of(topic.name())).all());
        FeedBench.eventually(() -> bench.create(topic));
        try (Producer<byte[], byte[]> producer = bench.connection.producer()) {
            records.forEach(record -> Connection.await(producer.send(new ProducerRecord<>(
                    record.topic(),
                    record.partition(),
                    record.timestamp(),
                    record.key(),
                    record.value(),
                    record.headers()))));
        }
    }

    private static Path segmentOf(Path data, String partition) throws IOException {
        try (Stream<Path> files = Files.walk(data)) {
            return files.filter(file -> file.getParent().endsWith(partition)
                            && file.toString().endsWith(".log"))
                    .findFirst()
                    .orElseThrow();
        }
    }

    private static void flipLastByte(Path segment) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(segment.toFile(), "rw")) {
            file.seek(file.length() - 2);
            int octet = file.read();
            file.seek(file.length() - 2);
            file.write(octet ^ 1);
        }
    }

    /** As after a power cut. The broker builds the indexes again. */
    private static void cutBack(Path segment, long size) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(segment.toFile(), "rw");
                Stream<Path> others = Files.list(segment.getParent())) {
            file.setLength(size);
            for (Path index : others.filter(other -> other.toString().matches(".*(index|snapshot)"))
                    .toList()) {
                Files.delete(index);
            }
        }
    }
}
