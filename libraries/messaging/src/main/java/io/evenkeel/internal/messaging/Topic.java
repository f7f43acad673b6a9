package io.evenkeel.internal.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.schemas.OutputChunk;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.Demand;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * One of a pool's topics: its name after the pool's prefix, its record, and how it must be laid out.
 *
 * @param retention zero for a compacted topic, which keeps the last record of each key for ever
 */
public record Topic<T extends SpecificRecord>(String name, Class<T> type, Layout layout, Duration retention) {
    public static final Topic<Job> JOBS = new Topic<>("jobs", Job.class, Layout.SPREAD, Duration.ofDays(7));
    public static final Topic<Assignment> ASSIGNMENTS =
            new Topic<>("assignments", Assignment.class, Layout.SPREAD, Duration.ofDays(1));
    public static final Topic<Report> REPORTS = new Topic<>("reports", Report.class, Layout.SPREAD, Duration.ofDays(7));
    public static final Topic<JobResult> RESULTS =
            new Topic<>("results", JobResult.class, Layout.SPREAD, Duration.ofDays(7));
    public static final Topic<Demand> DEMAND = new Topic<>("demand", Demand.class, Layout.SPREAD, Duration.ofDays(7));
    public static final Topic<Arrivals> ARRIVALS =
            new Topic<>("arrivals", Arrivals.class, Layout.SPREAD, Duration.ofDays(1));
    public static final Topic<Exchange> EXCHANGE =
            new Topic<>("exchange", Exchange.class, Layout.SPREAD, Duration.ofMinutes(10));
    public static final Topic<Allocation> ALLOCATIONS =
            new Topic<>("allocations", Allocation.class, Layout.SPREAD, Duration.ofDays(1));
    public static final Topic<DeadLetter> DEAD_LETTERS =
            new Topic<>("dead-letters", DeadLetter.class, Layout.ANY, Duration.ofDays(14));
    public static final Topic<Heartbeat> HEARTBEATS =
            new Topic<>("heartbeats", Heartbeat.class, Layout.SPREAD, Duration.ofMinutes(10));
    public static final Topic<Notice> NOTICES =
            new Topic<>("notices", Notice.class, Layout.ORDERED, Duration.ofMinutes(10));
    public static final Topic<Request> REQUESTS =
            new Topic<>("requests", Request.class, Layout.ORDERED, Duration.ofDays(7));
    public static final Topic<LedgerEntry> LEDGER =
            new Topic<>("ledger", LedgerEntry.class, Layout.ORDERED, Duration.ZERO);

    public static final Topic<OutputChunk> OUTPUT =
            new Topic<>("output", OutputChunk.class, Layout.SPREAD, Duration.ofDays(7));

    public static final Topic<PartitionProgress> PROGRESS =
            new Topic<>("progress", PartitionProgress.class, Layout.SPREAD, Duration.ZERO);

    /** The topics without which a pool cannot run. */
    public static final List<Topic<?>> REQUIRED = List.of(
            JOBS,
            ASSIGNMENTS,
            REPORTS,
            RESULTS,
            DEMAND,
            ARRIVALS,
            EXCHANGE,
            ALLOCATIONS,
            DEAD_LETTERS,
            HEARTBEATS,
            NOTICES,
            REQUESTS,
            LEDGER);

    /** The topics that every pool is created with. */
    public static final List<Topic<?>> ALL =
            Stream.<Topic<?>>concat(REQUIRED.stream(), Stream.of(OUTPUT)).toList();
    /** {@link #ALL}, and the progress topic, which is created only for a pool's first direct feed. */
    public static final List<Topic<?>> KNOWN =
            Stream.<Topic<?>>concat(ALL.stream(), Stream.of(PROGRESS)).toList();

    /** How long a compacted topic keeps the record that deletes a key. */
    public static final Duration DELETIONS_KEPT = Duration.ofDays(1);

    /** Kafka's default limit on a record, which the limits on jobs are made to fit. */
    public static final int RECORD_BYTES = 1_048_588;

    private static final Map<Class<?>, Topic<?>> BY_TYPE =
            KNOWN.stream().collect(Collectors.toUnmodifiableMap(Topic::type, topic -> topic));
    /** How many partitions a topic has. */
    public enum Layout {
        /** As many as the pool was created with. */
        SPREAD,
        /** Exactly one, because the order of all its records matters. */
        ORDERED,
        /** One is enough, and more do no harm. */
        ANY
    }

    @SuppressWarnings("unchecked") // Each is filed under its own type.
    public static <T extends SpecificRecord> Topic<T> carrying(Class<T> type) {
        return (Topic<T>) requireNonNull(BY_TYPE.get(type), "no topic carries such records");
    }

    public String in(Pool pool) {
        return pool.name() + "." + name;
    }

    /** The conventional subject of its values in a schema registry. */
    public String subject(Pool pool) {
        return in(pool) + "-value";
    }

    public TopicPartition partition(Pool pool, int partition) {
        return new TopicPartition(in(pool), partition);
    }

    public boolean compacted() {
        return retention.isZero();
    }

    /** Whether it grows with the steps and the nodes, and not with the jobs. Such a topic is bounded in size too. */
    boolean growsWithSteps() {
        return List.of(ARRIVALS, EXCHANGE, ALLOCATIONS).contains(this);
    }
    /** Whether its records may hold a whole record of a feed, and more. */
    boolean carriesFeedRecords() {
        return List.of(LEDGER, ASSIGNMENTS, DEAD_LETTERS).contains(this);
    }

    /** The partition that Kafka's own Java producer would pick for this key. */
    public static int partitionOf(String key, int partitions) {
        return (murmur2(key.getBytes(UTF_8)) & Integer.MAX_VALUE) % partitions;
    }

    /** Appleby's MurmurHash2, with Kafka's seed. Kafka's own copy is not public. */
    private static int murmur2(byte[] key) {
        int factor = 0x5bd1e995;
        int hash = 0x9747b28c ^ key.length;
        ByteBuffer rest = ByteBuffer.wrap(key).order(ByteOrder.LITTLE_ENDIAN);
        while (rest.remaining() >= Integer.BYTES) {
            int word = rest.getInt() * factor;
            hash = (hash * factor) ^ ((word ^ (word >>> 24)) * factor);
        }
        if (rest.hasRemaining()) {
            for (int shift = 0; rest.hasRemaining(); shift += Byte.SIZE) {
                hash ^= Byte.toUnsignedInt(rest.get()) << shift;
            }
            hash *= factor;
        }
        hash = (hash ^ (hash >>> 13)) * factor;
        return hash ^ (hash >>> 15);
    }
}
