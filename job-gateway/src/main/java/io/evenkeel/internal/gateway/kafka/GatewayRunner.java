package io.evenkeel.internal.gateway.kafka;

import static java.util.stream.Collectors.toSet;

import com.codahale.metrics.jmx.JmxReporter;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.feeds.Declarations;
import io.evenkeel.internal.gateway.feeds.FeedLogs;
import io.evenkeel.internal.gateway.feeds.FeedState;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** A running gateway, active or standby. Any thread may read its state and write to the pool through it. */
public final class GatewayRunner implements AutoCloseable {
    private static final long STATUS_PERIOD_MS = 100;
    private static final Duration WRITE_TIMEOUT = Duration.ofSeconds(10);

    /** How long the coordinator may take over one turn, before the gateway leaves the pool to a standby. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(10);

    private static final Duration MAX_PATIENCE = Duration.ofMinutes(5);

    /** Half the time for which Kafka keeps the ledger's deletions. After longer away, some may have been missed. */
    private static final Duration MAX_ABSENCE = Topic.DELETIONS_KEPT.dividedBy(2);

    /**
     * What the loop last knew.
     *
     * @param loaded whether it has read the ledger
     * @param connected whether it is hearing the pool
     */
    public record Status(boolean active, boolean loaded, boolean connected, List<Member> members) {
        public boolean ready() {
            return loaded && connected;
        }
    }

    /** What lasts as long as a session, and is shared with other threads. */
    record Link(
            Admin admin,
            Producer<byte[], byte[]> producer,
            Offsets offsets,
            LogWatch watch,
            Outlets outlets,
            FeedWatch feeds) {}

    private final Connection connection;
    private final String candidate;
    private final GatewaySettings settings;

    private final Membership membership;
    private final GatewayMetrics metrics;
    private final Losses losses;
    private final OutputReader output;
    private final Declarations declarations;
    private final JmxReporter jmx;
    private final Daemon daemon;
    private volatile Status status = new Status(false, false, false, List.of());
    private volatile @Nullable Link link;
    private volatile LedgerFollower ledger;
    private volatile Duration patience = FIRST_PATIENCE;
    private volatile boolean stuck;
    private long heardPoolAt = Monotonic.now();

    private GatewayRunner(Connection connection, GatewaySettings settings) {
        this.connection = connection;
        this.settings = settings;
        candidate =
                connection.pool().kafkaConfig().getOrDefault("client.id", "evenkeel") + "-gateway-" + UUID.randomUUID();
        ledger = newFollower();
        membership = new Membership(settings.lease(), Monotonic.now());
        losses = new Losses(connection, settings.feeds());
        output = new OutputReader(connection);
        declarations = new Declarations(settings.feeds());
        metrics = new GatewayMetrics(this, connection.metrics());
        connection.metrics().addJvm();
        jmx = connection.metrics().startJmx("gateway");
        daemon = Daemon.start("gateway", connection, this::run);
    }

    public static GatewayRunner start(Connection connection, GatewaySettings settings) {
        return new GatewayRunner(connection, settings);
    }

    public Connection connection() {
        return connection;
    }

    /** Its client id in the election. */
    String candidate() {
        return candidate;
    }

    public GatewaySettings settings() {
        return settings;
    }

    public OutputReader output() {
        return output;
    }

    public PoolState state() {
        return ledger.state();
    }

    /** Waits for a condition on the state, and returns whether it came to hold in time. */
    public boolean awaitCheckpoint(BooleanSupplier condition, Duration limit) {
        return ledger.awaitCheckpoint(condition, limit);
    }

    public Status status() {
        return status;
    }

    /** Why it is not connected, if it is not. */
    public String whyDisconnected() {
        return stuck
                ? "the gateway is stuck, as in a placement plug-in that blocks; see its log"
                : "no answer from Kafka at " + connection.pool().bootstrapServers();
    }

    /** The live nodes, in order of id. */
    public List<Member> members() {
        return Member.marking(status.members(), state().drained());
    }

    public List<FeedState> feeds() {
        Link current = link;
        return current != null
                ? current.feeds().states()
                : settings.feeds().stream()
                        .map(feed -> FeedState.unknown(feed, "the gateway is not connected to Kafka"))
                        .toList();
    }

    /** How many of the live nodes take jobs. */
    public long executors() {
        return status.members().stream()
                .filter(member -> member.executor().isPresent())
                .count();
    }

    /** Hands a request to whichever gateway is active, and returns its offset once Kafka has it. */
    public long request(RequestKind kind, String subject) {
        return request(new Request(kind, subject, null, 0L, null));
    }

    long request(Request request) {
        return write(List.of(connection
                        .codecs()
                        .record(Topic.REQUESTS, request.getKind().name(), request)))
                .get(0)
                .offset();
    }

    int partitions(Topic<?> topic) {
        return link().offsets().partitions(topic).size();
    }

    FeedLogs feedLogs() {
        return link().feeds().logs();
    }

    /** The end of each partition of the topic. */
    List<Long> ends(Topic<?> topic) {
        try {
            return link().offsets().ends(topic);
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        }
    }

    /**
     * Returns once Kafka has all the records durably. After an {@link UnavailableException} it may have any of them.
     */
    public List<RecordMetadata> write(List<ProducerRecord<byte[], byte[]>> records) {
        Producer<byte[], byte[]> producer = link().producer();
        long deadline = Monotonic.now() + WRITE_TIMEOUT.toMillis();
        try {
            List<Future<RecordMetadata>> sent = new ArrayList<>();
            for (ProducerRecord<byte[], byte[]> record : records) {
                if (Monotonic.now() >= deadline) {
                    throw unreachable();
                }
                sent.add(producer.send(record));
            }
            List<RecordMetadata> written = new ArrayList<>();
            for (Future<RecordMetadata> future : sent) {
                written.add(Connection.await(future, Duration.ofMillis(deadline - Monotonic.now())));
            }
            return written;
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        } catch (IllegalStateException sessionEnded) {
            throw unreachable();
        }
    }

    public CompletableFuture<Void> ended() {
        return daemon.ended();
    }

    @Override
    public void close() {
        daemon.close();
        output.close();
        jmx.close();
    }

    GatewayMetrics metrics() {
        return metrics;
    }

    Declarations declarations() {
        return declarations;
    }

    Losses losses() {
        return losses;
    }

    /** See {@link LogWatch#held}. */
    Map<Integer, String> held() {
        Link current = link;
        return current == null ? Map.of() : current.watch().held();
    }

    /** The partitions of the pool's own topics that have no leader, or that the active gateway cannot read. */
    Set<TopicPartition> stalled() {
        Link current = link;
        return Stream.concat(
                        current == null ? Stream.empty() : current.watch().leaderless().stream(),
                        state().obstacles().stream()
                                .filter(obstacle -> !obstacle.getTopic().startsWith(Positions.FEED))
                                .map(obstacle -> new TopicPartition(
                                        Offsets.fullName(connection.pool(), obstacle.getTopic()),
                                        obstacle.getPartition())))
                .collect(toSet());
    }

    private Link link() {
        Link current = link;
        if (current == null || !status.connected()) {
            throw unreachable();
        }
        return current;
    }

    private UnavailableException unreachable() {
        return new UnavailableException(whyDisconnected());
    }

    private boolean startsOver() {
        if (Monotonic.now() - heardPoolAt < MAX_ABSENCE.toMillis()) {
            return false;
        }
        heardPoolAt = Monotonic.now();
        forgetLedger();
        return true;
    }

    private void forgetLedger() {
        status = new Status(false, false, false, List.of());
        ledger = newFollower();
    }

    private LedgerFollower newFollower() {
        return new LedgerFollower(
                connection, settings.source(), settings.jobs().limits().budget());
    }

    private void checkLedger(Offsets offsets) {
        long end = offsets.ends(Topic.LEDGER).get(0);
        while (!ledger.follows(offsets.layout(Topic.LEDGER.name()).id(), end)) {
            losses.onReset(
                    Topic.LEDGER.name(),
                    "the pool goes on from what it holds now, and jobs that it has forgotten may run again");
            forgetLedger();
        }
    }

    private void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            Admin admin = clients.own(connection.admin());
            settings.topics().apply(admin, connection.pool()).forEach(connection::warnOnce);
            Offsets offsets = new Offsets(connection.pool(), admin);
            checkLedger(offsets);
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer(
                    Session.consumerSettings(settings.jobs().limits().budget())));
            Producer<byte[], byte[]> producer = clients.own(connection.producer());
            Outlets outlets = new Outlets(admin, connection.pool());
            Link fresh = new Link(
                    admin,
                    producer,
                    offsets,
                    new LogWatch(admin, offsets),
                    outlets,
                    new FeedWatch(
                            connection, admin, outlets, declarations, ledger.state(), settings, () -> status.active()));
            link = fresh;
            try (FeedWatch feeds = fresh.feeds();
                    Watchdog watchdog = new Watchdog(
                            new Election(connection, candidate, settings.electionTimeout()), patience, this::onStuck);
                    Session session = new Session(this, ledger, membership, consumer, fresh, watchdog)) {
                long nextStatusAt = Monotonic.now();
                while (running.getAsBoolean() && !startsOver() && session.turn()) {
                    fresh.watch().turn();
                    if (Monotonic.now() >= nextStatusAt) {
                        nextStatusAt = Monotonic.now() + STATUS_PERIOD_MS;
                        heardPoolAt = membership.hearsPool(Monotonic.now()) ? Monotonic.now() : heardPoolAt;
                        status = new Status(
                                session.active(),
                                status.loaded() || session.caughtUp(),
                                membership.hearsPool(Monotonic.now()),
                                membership.responsive());
                    }
                }
            }
        } finally {
            link = null;
            stuck = false;
            standDown();
        }
    }

    private void onStuck() {
        stuck = true;
        standDown();
        // A plug-in that is only slow must get through in the end.
        patience = patience.multipliedBy(patience.compareTo(MAX_PATIENCE) < 0 ? 2 : 1);
    }

    private void standDown() {
        status = new Status(false, status.loaded(), false, status.members());
    }
}
