package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.Log;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Simulates Kafka with the pool's topics as lists. It models the behaviour that Evenkeel relies on: order, atomic
 * commits, fencing, compaction and partition leaders.
 */
final class VirtualKafka {
    /** The number of partitions of each topic that may have more than one. */
    static final int PARTITIONS = 3;

    static final FeedSpec FEED = FeedSpec.newBuilder()
            .setTopic("feed")
            .setOrdered(true)
            .setReplies("replies")
            .setDeadLetters("replies")
            .setTemplate(Job.newBuilder()
                    .setType("sleep")
                    .setArgs(List.of("300"))
                    .setMaxAttempts(4)
                    .build())
            .build();
    /**
     * The number of records in each partition of the feed that a consumer group had handled before the pool started.
     */
    static final int FEED_HISTORY = 3;

    /** A transaction that takes longer is aborted. */
    static final long TIMEOUT_MS = 30_000;

    /** A record of the ledger topic. A null entry is a tombstone. */
    record Stored(String key, @Nullable LedgerEntry entry) {}

    final List<List<Heartbeat>> heartbeats =
            Stream.<List<Heartbeat>>generate(ArrayList::new).limit(PARTITIONS).toList();
    final List<Arrivals> arrivals = new ArrayList<>();
    final List<List<Exchange>> exchange =
            Stream.<List<Exchange>>generate(ArrayList::new).limit(PARTITIONS).toList();
    final List<Assignment> assignments = new ArrayList<>();
    final List<Notice> notices = new ArrayList<>();
    final List<JobResult> results = new ArrayList<>();

    final VirtualTopic<FeedRecord> feed;
    final VirtualDirectFeed direct;

    /** The ledger topic, indexed by offset. An entry is empty where compaction has removed the record. */
    final List<Optional<Stored>> ledger = new ArrayList<>();

    final Codecs codecs;

    private final Map<String, VirtualTopic<byte[]>> inputs = new HashMap<>();
    private final Auditor auditor;
    private final LongSupplier clock;
    private int epoch;
    private int courierEpoch;
    private long repliesLeaderlessUntil;
    private long bytesPerMs = Long.MAX_VALUE;

    VirtualKafka(Codecs codecs, Auditor auditor, LongSupplier clock) {
        this.codecs = codecs;
        this.auditor = auditor;
        this.clock = clock;
        feed = new VirtualTopic<>(FEED.getTopic(), PARTITIONS, clock);
        direct = new VirtualDirectFeed(PARTITIONS, clock);
        for (Input input : Input.values()) {
            inputs.put(
                    input.topic(), new VirtualTopic<>(input.topic(), input == Input.REQUESTS ? 1 : PARTITIONS, clock));
        }
    }

    /** One of the topics that the active gateway takes in. */
    VirtualTopic<byte[]> input(Topic<?> topic) {
        return requireNonNull(inputs.get(topic.name()));
    }

    <T extends SpecificRecord> void append(Topic<T> topic, String key, T value) {
        input(topic).append(input(topic).partitionOf(key), codecs.codec(topic).encode(value), -1);
    }

    /** Returns a topic's layout, given its name without the pool's prefix. */
    TopicLayout layoutOf(String topic) {
        VirtualTopic<?> input = inputs.get(topic);
        return input != null
                ? input.layout()
                : new TopicLayout(topic, topic.equals(Topic.EXCHANGE.name()) ? PARTITIONS : 1);
    }

    /** Answers the coordinator's question about a partition. Returns empty while the partition has no leader. */
    Optional<Log> answer(Question question) {
        VirtualTopic<?> topic = question.topic().startsWith(Positions.FEED) ? feed : inputs.get(question.topic());
        if (topic != null) {
            return topic.answer(question);
        }
        List<?> log = question.topic().equals(Topic.EXCHANGE.name()) ? exchange.get(question.partition()) : arrivals;
        return Optional.of(Log.endingAt(log.size()));
    }

    /** A partition of the feed's replies has no leader for this long, and no transaction that writes there commits. */
    void loseLeaderOfReplies(long millis) {
        repliesLeaderlessUntil = clock.getAsLong() + millis;
    }

    void setQuota(long bytesPerSecond) {
        bytesPerMs = bytesPerSecond / 1000;
    }

    /**
     * Returns how long the batch takes to write under the quota. Only the job arguments in assignments count as bytes.
     */
    long millisToWrite(Outbox.Batch batch) {
        return batch.records().stream()
                        .flatMap(record -> record.value() instanceof Assignment start
                                ? start.getJob().getArgs().stream()
                                : Stream.empty())
                        .mapToLong(String::length)
                        .sum()
                / bytesPerMs;
    }

    /** Fences every earlier writer of the ledger. */
    int beginTerm() {
        return ++epoch;
    }

    /** Fences every earlier courier of the feed. */
    int beginCourier() {
        return ++courierEpoch;
    }

    /** A courier's transaction. Returns false, and writes nothing, if it cannot commit. */
    boolean commit(int writerEpoch, List<Delivery> deliveries, Request receipt) {
        if (writerEpoch != courierEpoch || !canWrite(deliveries)) {
            return false;
        }
        deliveries.forEach(auditor::onDelivery);
        append(Topic.REQUESTS, "", receipt);
        return true;
    }

    /**
     * Reads from the ledger a delivery that the gateway no longer has in memory. Returns empty if its entry has been
     * deleted and compacted away.
     */
    Optional<Delivery> readBack(DeliveryTable.Waiting waiting) {
        return ledger.subList((int) waiting.ledgerOffset(), ledger.size()).stream()
                .flatMap(Optional::stream)
                .filter(stored -> stored.key().equals(waiting.key()))
                .findFirst()
                .map(Stored::entry)
                .flatMap(LedgerEntry::getDelivery)
                .map(Delivery::of);
    }

    /** The ledger's transaction. Returns false, and writes nothing, if it cannot commit. */
    boolean commit(int writerEpoch, Outbox.Batch batch) {
        if (writerEpoch != epoch || !canWrite(batch.deliveries())) {
            return false;
        }
        auditor.onLedger(batch.entries());
        batch.entries().values().stream()
                .filter(Objects::nonNull)
                .forEach(entry -> entry.getLeases().ifPresent(direct::onLeases));
        batch.entries().forEach((key, entry) -> ledger.add(Optional.of(new Stored(key, entry))));
        batch.arrivals().stream()
                .findFirst()
                .ifPresent(
                        any -> auditor.onOpened(any.getStep(), batch.arrivals().size()));
        batch.deliveries().forEach(auditor::onDelivery);
        for (Outbox.Outgoing record : batch.records()) {
            if (record.value() instanceof Assignment assignment) {
                assignments.add(assignment);
                auditor.onAssignment(assignment);
            } else if (record.value() instanceof JobResult result) {
                results.add(result);
                auditor.onResult(result);
            } else if (record.value() instanceof Notice notice) {
                notices.add(notice);
            }
        }
        return true;
    }

    /** Keeps only the last record of each key among those before {@code end}. */
    void compact(int end) {
        Set<String> seen = new HashSet<>();
        for (int offset = end - 1; offset >= 0; offset--) {
            ledger.set(offset, ledger.get(offset).filter(stored -> seen.add(stored.key())));
        }
    }

    private boolean canWrite(List<Delivery> deliveries) {
        return clock.getAsLong() >= repliesLeaderlessUntil
                || deliveries.stream().allMatch(delivery -> delivery.outlet().isEmpty());
    }
}
