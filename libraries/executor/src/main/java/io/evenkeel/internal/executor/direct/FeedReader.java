package io.evenkeel.internal.executor.direct;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.executor.slots.Cursor;
import io.evenkeel.internal.executor.slots.Fetch;
import io.evenkeel.internal.executor.slots.ReadPlan;
import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.NextOffsets;
import io.evenkeel.internal.messaging.feeds.FetchFailures;
import io.evenkeel.internal.schemas.FeedSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One of a holder's two readers, on a thread and a consumer of its own; see {@link ReadPlan}. It belongs to no consumer
 * group, and fetches only what is wanted, so records that must wait stay in Kafka, or compressed in the consumer.
 */
final class FeedReader implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(FeedReader.class);

    /** How long the head reader's fetch may wait at the broker. A newly granted partition can be delayed this long. */
    private static final int HEAD_WAIT_MS = 100;

    private static final int CATCH_UP_WAIT_MS = 10;
    private static final long IDLE_MS = 1000;
    private static final long REST_MS = 1000;
    private static final Duration LOOK_UP_PATIENCE = Duration.ofSeconds(2);

    /** Seeking drops what has been fetched, so it reads on over a gap of up to this many offsets. */
    private static final long MAX_GAP = 2000;

    /** The heap overhead of a record beside its key and value. {@code HEADER_BYTES} is that of each header. */
    private static final int RECORD_BYTES = 400;

    private static final int HEADER_BYTES = 120;

    /**
     * A poll can be limited only by its number of records. It gets one record for each this many bytes of heap, so that
     * a poll of very large records still fits.
     */
    private static final long MEMORY_PER_POLL_RECORD = 16 << 20;

    private static final int MIN_POLL_RECORDS = 4;

    /** What the holder wants just now. */
    private record Wanted(List<Cursor> cursors, Set<Integer> held, FeedSpec feed, long lingerMs) {}

    private final FeedContext context;
    private final HolderSession session;
    private final String topic;
    private final IsolationLevel isolation;
    private final boolean head;

    /** Where the consumer stands in each partition that it has been assigned. */
    private final Map<Integer, Cursor> positions = new HashMap<>();

    private final Map<Integer, Integer> generations = new HashMap<>();
    private final Map<Integer, Long> restsUntil = new HashMap<>();
    private Set<Integer> assigned = Set.of();
    private Set<Integer> fetched = Set.of();
    private volatile @Nullable KafkaConsumer<byte[], byte[]> current;

    FeedReader(FeedContext context, HolderSession session, FeedSpec feed, boolean head) {
        this.context = context;
        this.session = session;
        topic = feed.getTopic();
        isolation = context.locked(() -> context.runners.isolationOf(feed));
        this.head = head;
    }

    @Override
    public void run() {
        session.addReader(() -> Optional.ofNullable(current).ifPresent(KafkaConsumer::wakeup));
        try {
            while (!session.hasEnded()) {
                try (Clients clients = new Clients()) {
                    KafkaConsumer<byte[], byte[]> consumer = clients.own(context.connection.consumer(settings()));
                    // This connects, which would otherwise delay the first slots.
                    consumer.partitionsFor(topic);
                    current = consumer;
                    readOneGeneration(consumer);
                } catch (TimeoutException e) {
                    LOG.debug("Kafka gave no answer about {}", topic, e);
                } finally {
                    current = null;
                }
            }
        } catch (RuntimeException | Error e) {
            session.end(e instanceof KafkaException failure ? failure : new IllegalStateException(e));
        }
    }

    private Map<String, Object> settings() {
        long heap = Runtime.getRuntime().maxMemory();
        return Map.of(
                "auto.offset.reset",
                "none",
                "isolation.level",
                isolation.name().toLowerCase(Locale.ROOT),
                "fetch.max.wait.ms",
                head ? HEAD_WAIT_MS : CATCH_UP_WAIT_MS,
                "max.poll.records",
                (int) Math.max(MIN_POLL_RECORDS, Math.min(500, heap / MEMORY_PER_POLL_RECORD)),
                "fetch.max.bytes",
                (int) Math.max(1 << 20, Math.min(16 << 20, heap / 128)));
    }

    /**
     * Reads until the session ends or a partition's generation changes. The caller then makes a new consumer, because a
     * consumer remembers leader epochs, which mean nothing once a topic has been recreated.
     */
    private void readOneGeneration(KafkaConsumer<byte[], byte[]> consumer) {
        positions.clear();
        generations.clear();
        assigned = Set.of();
        for (Wanted wanted = awaitWanted(); wanted != null; wanted = awaitWanted()) {
            for (Cursor cursor : wanted.cursors()) {
                if (generations.computeIfAbsent(cursor.partition(), unused -> cursor.generation())
                        != cursor.generation()) {
                    return;
                }
            }
            try {
                assignAndSeek(consumer, wanted);
                poll(consumer, wanted);
            } catch (WakeupException e) {
                LOG.trace("The holder of {} wants something else", topic);
            }
        }
    }

    /** Waits until the holder wants something read. Returns null once the session has ended. */
    private @Nullable Wanted awaitWanted() {
        context.lock.lock();
        try {
            while (!session.hasEnded()) {
                long now = Monotonic.now();
                ReadPlan<?> plan = session.holder.reading();
                restsUntil.values().removeIf(until -> until <= now);
                List<Cursor> cursors = (head ? plan.heads().stream() : plan.catchUp(now).stream())
                        .filter(cursor -> !restsUntil.containsKey(cursor.partition()))
                        .toList();
                if (!cursors.isEmpty()) {
                    return new Wanted(
                            cursors,
                            head ? plan.partitions() : Set.of(cursors.get(0).partition()),
                            session.holder.feed(),
                            head ? session.holder.lingerMs(now) : 0);
                }
                FeedContext.await(
                        head ? session.headWanted : session.catchUpWanted,
                        restsUntil.isEmpty() ? IDLE_MS : HEAD_WAIT_MS);
            }
            return null;
        } finally {
            context.lock.unlock();
        }
    }

    private void assignAndSeek(KafkaConsumer<byte[], byte[]> consumer, Wanted wanted) {
        positions.keySet().retainAll(wanted.held());
        List<Cursor> seeks = wanted.cursors().stream()
                .filter(cursor -> {
                    Cursor at = positions.get(cursor.partition());
                    return at == null || cursor.offset() < at.offset() || cursor.offset() - at.offset() > MAX_GAP;
                })
                .toList();
        seeks.forEach(cursor -> positions.put(cursor.partition(), cursor));
        boolean reassigned = !assigned.equals(positions.keySet());
        if (reassigned) {
            assigned = Set.copyOf(positions.keySet());
            consumer.assign(assigned.stream().map(this::partitionOf).toList());
        }
        // Given the leader epoch, the consumer first asks the broker whether the log still leads up to that offset.
        seeks.forEach(cursor -> consumer.seek(
                partitionOf(cursor.partition()),
                new OffsetAndMetadata(
                        cursor.offset(), Optional.of(cursor.leaderEpoch()).filter(epoch -> epoch >= 0), "")));
        Set<Integer> open = wanted.cursors().stream().map(Cursor::partition).collect(toSet());
        if (reassigned || !open.equals(fetched)) {
            fetched = open;
            consumer.pause(assigned.stream()
                    .filter(index -> !open.contains(index))
                    .map(this::partitionOf)
                    .toList());
            consumer.resume(open.stream().map(this::partitionOf).toList());
        }
    }

    private void poll(KafkaConsumer<byte[], byte[]> consumer, Wanted wanted) {
        try {
            ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(HEAD_WAIT_MS));
            NextOffsets.of(records, consumer).forEach((partition, next) -> {
                Cursor from = requireNonNull(positions.get(partition.partition()));
                Fetch<ConsumerRecord<byte[], byte[]>> fetch = new Fetch<>(
                        from.partition(),
                        from.generation(),
                        from.offset(),
                        next.offset(),
                        next.leaderEpoch().orElse(SlotProgress.NO_LEADER_EPOCH),
                        itemsOf(records.records(partition), wanted.feed()));
                long end = fetch.to() + consumer.currentLag(partition).orElse(0);
                positions.put(
                        from.partition(),
                        new Cursor(from.partition(), from.generation(), fetch.to(), fetch.leaderEpoch()));
                session.update(now -> {
                    session.holder.reading().onEnd(from, end);
                    session.holder.reading().onFetch(fetch, now);
                });
            });
            if (!records.isEmpty() && records.count() < MIN_POLL_RECORDS) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(wanted.lingerMs()));
            }
        } catch (OffsetOutOfRangeException e) {
            e.partitions()
                    .forEach(partition -> onOutOfRange(consumer, partition, FetchFailures.divergence(e, partition)));
        } catch (KafkaException e) {
            Integer index = assigned.stream()
                    .filter(each -> FetchFailures.names(e, partitionOf(each)))
                    .findAny()
                    .orElseThrow(() -> e);
            onUnreadable(requireNonNull(positions.remove(index)), FetchFailures.reasonOf(e));
        }
    }

    private void onOutOfRange(
            KafkaConsumer<byte[], byte[]> consumer, TopicPartition partition, Optional<Long> divergence) {
        Cursor at = requireNonNull(positions.remove(partition.partition()));
        ReadPlan<?> plan = session.holder.reading();
        try {
            long start = requireNonNull(consumer.beginningOffsets(List.of(partition), LOOK_UP_PATIENCE)
                    .get(partition));
            long end = divergence.orElseGet(() -> requireNonNull(
                    consumer.endOffsets(List.of(partition), LOOK_UP_PATIENCE).get(partition)));
            if (at.offset() < start) {
                LOG.error(
                        "Kafka removed up to {} records of {} before they had ended (offsets {} to {});"
                                + " raise the topic's retention",
                        start - at.offset(),
                        partition,
                        at.offset(),
                        start - 1);
                session.update(now -> plan.onExpired(at, start, now));
            } else if (at.offset() > end) {
                session.update(now -> plan.onCut(at, end));
            } else {
                onUnreadable(at, "its leader does not have it");
            }
        } catch (TimeoutException e) {
            onUnreadable(at, "its leader does not answer");
        }
    }

    /** Nothing is skipped unless an operator says so. The records are tried again after a while. */
    private void onUnreadable(Cursor at, String reason) {
        session.update(now -> {
            if (!session.holder.reading().onUnreadable(at, reason, now)) {
                restsUntil.put(at.partition(), now + REST_MS);
            }
        });
    }

    private static List<Fetch.Item<ConsumerRecord<byte[], byte[]>>> itemsOf(
            List<ConsumerRecord<byte[], byte[]>> records, FeedSpec feed) {
        List<Fetch.Item<ConsumerRecord<byte[], byte[]>>> items = new ArrayList<>(records.size());
        for (ConsumerRecord<byte[], byte[]> record : records) {
            long bytes = RECORD_BYTES + (long) record.serializedKeySize() + record.serializedValueSize();
            for (Header header : record.headers()) {
                // Reading a header's key and value copies them, so the header no longer pins the fetch's buffer.
                bytes += HEADER_BYTES + header.key().length() + (header.value() == null ? 0 : header.value().length);
            }
            int line = Slots.lineOf(feed, record.key(), record.offset());
            items.add(new Fetch.Item<>(record.offset(), line, bytes, record));
        }
        return items;
    }

    private TopicPartition partitionOf(int index) {
        return new TopicPartition(topic, index);
    }
}
