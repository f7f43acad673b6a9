package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.gateway.input.InputReader;
import io.evenkeel.internal.gateway.input.RawRecord;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.NextOffsets;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.FetchFailures;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.state.Input;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;

/**
 * Reads the pool's input topics and the feeds of jobs, and passes their records to the coordinator. It shares its
 * consumer with the heartbeats. When a partition cannot be read, the feeder tells the topic's {@link Bookmark}, which
 * decides how reading goes on.
 */
final class Feeder {
    private final Coordinator coordinator;
    private final LedgerLimits limits;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Set<TopicPartition> others;
    private final Map<TopicPartition, PartitionReader> readers = new HashMap<>();

    /** The values of {@code readers}. The order rotates, so that a busy partition cannot starve the others. */
    private final Deque<PartitionReader> rotation = new ArrayDeque<>();

    private Map<String, FeedWatch.Ready> feeds = Map.of();

    /** Adds the inputs to what the consumer reads. */
    Feeder(
            Coordinator coordinator,
            LedgerLimits limits,
            Connection connection,
            KafkaConsumer<byte[], byte[]> consumer,
            Offsets offsets) {
        this.coordinator = coordinator;
        this.limits = limits;
        this.consumer = consumer;
        others = Set.copyOf(consumer.assignment());
        InputReader decoder = new InputReader(coordinator, connection.codecs());
        for (Input input : coordinator.inputs()) {
            PartitionReader.Destination destination = new ToInput(input, decoder, connection.codecs());
            for (TopicPartition partition : offsets.partitions(InputReader.topicOf(input))) {
                add(new PartitionReader(partition, coordinator.positions().of(input.topic()), destination));
            }
        }
    }

    /** Reads these feeds of jobs from now on, and no others. */
    void follow(Map<String, FeedWatch.Ready> ready) {
        feeds.keySet().stream().filter(topic -> !ready.containsKey(topic)).forEach(this::close);
        feeds = ready;
        ready.forEach((topic, feed) -> {
            Bookmark bookmark = coordinator.positions().ofFeed(topic);
            coordinator.follow(feed.feed(), Offsets.layoutOf(feed.topic()), feed.start());
            for (int index = 0; index < feed.topic().partitions().size(); index++) {
                TopicPartition partition = new TopicPartition(topic, index);
                if (!readers.containsKey(partition)) {
                    add(new PartitionReader(partition, bookmark, new ToFeed(topic)));
                }
            }
        });
    }

    /** Prepares the consumer for a poll, and passes on the records that are still buffered from earlier polls. */
    void prepare() {
        List<PartitionReader> changed =
                rotation.stream().filter(PartitionReader::followBookmark).toList();
        if (!changed.isEmpty()) {
            assign();
            changed.stream().filter(PartitionReader::isOpen).forEach(reader -> reader.seek(consumer));
        }
        rotation.add(rotation.remove());
        rotation.forEach(PartitionReader::deliver);
        throttle();
    }

    void feed(ConsumerRecords<byte[], byte[]> records) {
        NextOffsets.of(records, consumer).forEach((partition, next) -> {
            PartitionReader reader = readers.get(partition);
            if (reader != null) {
                reader.receive(records.records(partition), next);
                reader.deliver();
                if (reader.bufferedBytes() > 0
                        && bufferedBytes() > limits.budget().unread()) {
                    reader.rewind(consumer);
                }
            }
        });
        if (!records.isEmpty()) {
            throttle();
        }
    }

    /**
     * Handles a failed poll by holding up only the partitions concerned. Returns false if the failure cannot be
     * confined to partitions of this feeder.
     */
    boolean confine(KafkaException failure) {
        boolean confined;
        if (failure instanceof OffsetOutOfRangeException outOfRange) {
            confined = onOutOfRange(outOfRange);
        } else if (failure instanceof TopicAuthorizationException denied) {
            // A denied feed is read again when a later check by FeedWatch finds the right restored.
            confined = feeds.keySet().containsAll(denied.unauthorizedTopics());
            denied.unauthorizedTopics().stream().filter(feeds::containsKey).forEach(this::close);
        } else {
            confined = onUnreadable(failure);
        }
        prepare();
        return confined;
    }

    private boolean onOutOfRange(OffsetOutOfRangeException failure) {
        for (TopicPartition partition : failure.partitions()) {
            PartitionReader reader = readers.get(partition);
            if (reader == null) {
                return false;
            }
            FetchFailures.divergence(failure, partition)
                    .ifPresentOrElse(
                            offset -> reader.bookmark().onDiverged(partition.partition(), offset),
                            () -> reader.bookmark().onOutOfRange(partition.partition()));
        }
        return true;
    }

    private boolean onUnreadable(KafkaException failure) {
        Optional<PartitionReader> named = rotation.stream()
                .filter(reader -> reader.isOpen() && FetchFailures.names(failure, reader.partition()))
                .findAny();
        named.ifPresent(reader ->
                reader.bookmark().onUnreadable(reader.partition().partition(), FetchFailures.reasonOf(failure)));
        return named.isPresent();
    }

    private void throttle() {
        for (PartitionReader reader : rotation) {
            if (reader.isOpen()) {
                reader.pauseOrResume(consumer);
            }
        }
    }

    private long bufferedBytes() {
        return rotation.stream().mapToLong(PartitionReader::bufferedBytes).sum();
    }

    private void add(PartitionReader reader) {
        readers.put(reader.partition(), reader);
        rotation.add(reader);
    }

    private void close(String feed) {
        coordinator.positions().knownFeed(feed).ifPresent(Bookmark::close);
        readers.keySet().removeIf(partition -> partition.topic().equals(feed));
        rotation.removeIf(reader -> reader.partition().topic().equals(feed));
        assign();
    }

    private void assign() {
        consumer.assign(Stream.concat(
                        others.stream(),
                        rotation.stream().filter(PartitionReader::isOpen).map(PartitionReader::partition))
                .toList());
    }

    private static int epochOf(ConsumerRecord<?, ?> record) {
        return record.leaderEpoch().orElse(Bookmark.NO_EPOCH);
    }

    private final class ToInput implements PartitionReader.Destination {
        private final Input input;
        private final InputReader decoder;
        private final Codecs codecs;

        ToInput(Input input, InputReader decoder, Codecs codecs) {
            this.input = input;
            this.decoder = decoder;
            this.codecs = codecs;
        }

        @Override
        public boolean wants(int partition) {
            return coordinator.wants(input);
        }

        @Override
        public void take(ConsumerRecord<byte[], byte[]> record) {
            decoder.feed(
                    input,
                    new RawRecord(
                            record.topic(),
                            record.partition(),
                            record.offset(),
                            epochOf(record),
                            record.timestamp(),
                            record.key(),
                            record.value(),
                            codecs.framed(InputReader.topicOf(input), record)),
                    Monotonic.now());
        }
    }

    private final class ToFeed implements PartitionReader.Destination {
        private final String topic;

        ToFeed(String topic) {
            this.topic = topic;
        }

        @Override
        public boolean wants(int partition) {
            return coordinator.wantsFeed(requireNonNull(feeds.get(topic)).room(), partition);
        }

        @Override
        public void take(ConsumerRecord<byte[], byte[]> record) {
            FeedWatch.Ready feed = requireNonNull(feeds.get(topic));
            coordinator.onFeedRecord(
                    feed.feed(), FeedRecords.of(record), epochOf(record), feed.maxBytes(), Monotonic.now());
        }
    }
}
