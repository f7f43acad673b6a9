package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.feeds.CourierService;
import io.evenkeel.internal.gateway.feeds.Declarations;
import io.evenkeel.internal.gateway.feeds.DirectService;
import io.evenkeel.internal.gateway.feeds.FeedActivity;
import io.evenkeel.internal.gateway.feeds.GroupOffsets;
import io.evenkeel.internal.gateway.metrics.GatewayMetrics;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.members.Beacons;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.MemoryBudget;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Heartbeat;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The gateway's main loop, from connecting to Kafka until the first failure. A session starts as a standby, and becomes
 * active if it wins the election. It never goes back to standby: a gateway that loses the election or cannot commit
 * ends the session, and the next session starts from what Kafka has committed.
 */
final class Session implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Session.class);
    private static final Duration POLL = Duration.ofMillis(50);
    /**
     * The poll timeout for {@code BUSY_MS} after a commit or an election, when the next plan or step may be due at any
     * moment.
     */
    private static final Duration BUSY_POLL = Duration.ofMillis(4);

    private static final long BUSY_MS = 100;
    private static final int RECORDS_PER_TURN = 4000;
    private static final long READING_MS = 400;

    /** The poll timeout while an answer from the admin client is expected, since that answer does not wake a poll. */
    private static final Duration BRIEF_POLL = Duration.ofMillis(1);

    /**
     * Kept short, because a gateway that takes over cannot read its inputs until its pending fetch has returned from
     * the broker.
     */
    private static final int FETCH_WAIT_MS = 100;

    private static final int MIN_POLL_RECORDS = 4;
    private static final int MAX_POLL_RECORDS = 100;

    /**
     * A poll may return one record for each this many bytes of the memory for jobs. It is eight times the largest
     * record of a feed.
     */
    private static final long MEMORY_PER_POLL_RECORD = 16 << 20;

    private static final long MIN_FETCH_BYTES = 1 << 20;
    private static final long MAX_FETCH_BYTES = 50 << 20;

    /** The state that outlives a session, and that each new session takes over. */
    record LastingState(
            Membership membership,
            Declarations declarations,
            Losses losses,
            FeedActivity activity,
            GatewayMetrics metrics) {}

    private final GatewaySettings settings;
    private final LastingState lasting;
    private final Connection connection;
    private final Codecs codecs;
    private final LedgerFollower ledger;
    private final Membership membership;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Sender sender;
    private final Link link;
    private final Offsets offsets;
    private final List<TopicPartition> heartbeats;
    private final Beacons beacons;
    private final Watchdog watchdog;
    private final FeedRecords feedRecords;
    private final int pollRecords;

    /** Where the committed part of the ledger ended when the session began. */
    private final long committedEnd;

    private boolean formatChecked;
    private long ledgerEnd;
    private long busyUntil = Monotonic.now();

    private @Nullable Term term;
    private @Nullable ActiveRole activeRole;

    Session(
            Connection connection,
            GatewaySettings settings,
            LastingState lasting,
            LedgerFollower ledger,
            KafkaConsumer<byte[], byte[]> consumer,
            Link link,
            Watchdog watchdog) {
        this.settings = settings;
        this.lasting = lasting;
        this.ledger = ledger;
        membership = lasting.membership();
        this.consumer = consumer;
        this.link = link;
        offsets = link.offsets();
        this.connection = connection;
        codecs = connection.codecs();
        this.watchdog = watchdog;
        feedRecords = new FeedRecords(connection, link.outlets(), GroupOffsets.group(connection.pool()));
        pollRecords = pollRecords(settings.jobs().limits().budget());
        sender = new Sender(link.producer());
        heartbeats = offsets.partitions(Topic.HEARTBEATS);
        beacons = new Beacons(UUID.randomUUID().toString(), heartbeats.size(), Monotonic.now());
        consumer.assign(Stream.concat(heartbeats.stream(), Stream.of(ledger.partition()))
                .toList());
        List<Long> ends = offsets.ends(Topic.HEARTBEATS);
        heartbeats.forEach(partition -> consumer.seek(partition, ends.get(partition.partition())));
        // Compaction may have moved the ledger's start.
        consumer.seek(ledger.partition(), Math.max(offsets.starts(Topic.LEDGER).get(0), ledger.nextOffset()));
        ledgerEnd = offsets.ends(Topic.LEDGER).get(0);
        committedEnd =
                requireNonNull(consumer.endOffsets(List.of(ledger.partition())).get(ledger.partition()));
    }

    /**
     * The settings of the loop's consumer. Kafka limits a fetch in compressed bytes, and a poll only in records. A
     * gateway with a small heap therefore polls few records at a time, to limit what is decompressed.
     */
    static Map<String, Object> consumerSettings(MemoryBudget memory) {
        return Map.of(
                "auto.offset.reset",
                "none",
                "fetch.max.wait.ms",
                FETCH_WAIT_MS,
                "max.poll.records",
                pollRecords(memory),
                "fetch.max.bytes",
                (int) Math.max(MIN_FETCH_BYTES, Math.min(MAX_FETCH_BYTES, memory.unread())));
    }

    /** One turn of the loop. Returns false when the session is over. */
    boolean turn() {
        // The gateway writes nothing and fences nobody until it has checked that it supports the ledger's format.
        formatChecked = formatChecked || consumer.position(ledger.partition()) >= committedEnd;
        boolean elected = formatChecked && watchdog.isElected();
        if (term != null && !elected) {
            LOG.info("This gateway is no longer the active one");
            return false;
        }
        if (term == null && elected) {
            term = new Term(connection, feedRecords);
            // Nobody else can write now, so this end is final.
            ledgerEnd = offsets.ends(Topic.LEDGER).get(0);
            busyUntil = Monotonic.now() + BUSY_MS;
        }
        if (term != null && activeRole == null && caughtUp()) {
            activeRole = becomeActive(term);
        }
        if (formatChecked) {
            beacons.due(Monotonic.now()).ifPresent(this::send);
        }
        if (term == null || activeRole == null) {
            readAndFeed();
        } else {
            lead(term, activeRole);
        }
        sender.throwIfBroken();
        return true;
    }

    boolean active() {
        return activeRole != null;
    }

    /** Whether the state holds all that was committed when this session, or its term, began. */
    boolean caughtUp() {
        return active() || consumer.position(ledger.partition()) >= ledgerEnd;
    }

    @Override
    public void close() {
        if (activeRole != null) {
            activeRole.close();
        }
        if (term != null) {
            term.close();
            // A gateway counts only its own commits, so the next active one will not count this.
            term.untakenCommit().ifPresent(commit -> lasting.metrics().onCommitted(commit.batch()));
        }
        ledger.rollBack();
    }

    private static int pollRecords(MemoryBudget memory) {
        return (int) Math.max(MIN_POLL_RECORDS, Math.min(MAX_POLL_RECORDS, memory.total() / MEMORY_PER_POLL_RECORD));
    }

    private ActiveRole becomeActive(Term held) {
        Coordinator coordinator = new Coordinator(
                settings.scheduling(),
                ledger.state(),
                membership,
                offsets::layout,
                lasting.losses(),
                System::currentTimeMillis,
                Monotonic.now());
        consumer.assign(heartbeats);
        LOG.info("This gateway is now the active one of the {}", connection.pool());
        return new ActiveRole(
                coordinator,
                new Feeder(coordinator, settings.jobs().limits(), connection, consumer, offsets),
                new Inquirer(connection, link.admin(), coordinator.positions().questions()),
                new CourierService(
                        connection, ledger.state().deliveries(), link.outlets(), feedRecords, held.transactions()),
                coordinator.directFeeds().map(feeds -> new DirectService(connection, link.admin(), feeds)));
    }

    private void lead(Term held, ActiveRole active) {
        link.feeds().latest().ifPresent(active::follow);
        watchdog.guard(() -> {
                    active.feeder().prepare();
                    readAndFeed();
                    held.takeCommit().ifPresent(commit -> onCommitted(commit, active));
                    return active.decide();
                })
                .ifPresent(batch -> held.begin(batch, ledger.format(), consumer::wakeup));
    }

    private void onCommitted(Term.Commit commit, ActiveRole active) {
        for (Arrivals arrivals : commit.batch().arrivals()) {
            sender.send(codecs.record(Topic.ARRIVALS, arrivals.getNode(), arrivals));
        }
        active.onCommitted(commit);
        ledger.onCommitted();
        lasting.metrics().onCommitted(commit.batch());
        busyUntil = Monotonic.now() + BUSY_MS;
    }

    private void readAndFeed() {
        Duration wait = activeRole != null && activeRole.expectsAnswer()
                ? BRIEF_POLL
                : Monotonic.now() < busyUntil ? BUSY_POLL : POLL;
        long until = Monotonic.now() + READING_MS;
        for (int read = 0; read == 0 || (read < RECORDS_PER_TURN && Monotonic.now() < until); read += pollRecords) {
            ConsumerRecords<byte[], byte[]> records = poll(read == 0 ? wait : Duration.ZERO);
            records.records(heartbeats.get(0).topic()).forEach(this::onHeartbeat);
            records.records(ledger.partition()).forEach(ledger::onRecord);
            feed(records);
            if (records.count() < pollRecords) {
                return;
            }
        }
    }

    private void feed(ConsumerRecords<byte[], byte[]> records) {
        try {
            if (activeRole != null) {
                activeRole.feeder().feed(records);
            }
        } catch (WakeupException e) {
            LOG.trace(
                    "A commit ended while an older client was asked for its positions, which the next poll tells too");
        }
    }

    /** Polls the consumer. The end of a commit wakes the poll, which then returns no records. */
    private ConsumerRecords<byte[], byte[]> poll(Duration wait) {
        try {
            return consumer.poll(wait);
        } catch (WakeupException e) {
            return ConsumerRecords.empty();
        } catch (KafkaException e) {
            if (e instanceof OffsetOutOfRangeException lost && lost.partitions().contains(ledger.partition())) {
                ledger.distrust();
            }
            if (activeRole == null || !activeRole.feeder().confine(e)) {
                throw e;
            }
            return ConsumerRecords.empty();
        }
    }

    private void send(Heartbeat beacon) {
        for (TopicPartition partition : heartbeats) {
            beacon.setFeeds(partition.partition() == 0 ? settings.feeds() : List.of());
            sender.send(codecs.record(Topic.HEARTBEATS, partition.partition(), beacon.getIncarnation(), beacon));
        }
    }

    private void onHeartbeat(ConsumerRecord<byte[], byte[]> record) {
        try {
            codecs.read(Topic.HEARTBEATS, record).ifPresent(heartbeat -> {
                membership.onRecord(record.partition(), heartbeat, beacons, Monotonic.now());
                if (lasting.declarations().onHeartbeat(heartbeat, Monotonic.now())) {
                    link.feeds().lookNow();
                }
                heartbeat.getReport().ifPresent(report -> {
                    lasting.activity().onReport(heartbeat.getIncarnation(), report, Monotonic.now());
                    lasting.metrics().onReport(heartbeat.getIncarnation(), report, active());
                });
                if (activeRole != null) {
                    activeRole.onHeartbeat(heartbeat);
                }
            });
        } catch (RegistryUnavailableException e) {
            // Skip this heartbeat: another will follow, and the rest of the pool must not wait for the registry.
            codecs.skip(Topic.HEARTBEATS, record.partition(), record.offset(), String.valueOf(e.getMessage()));
        }
    }
}
