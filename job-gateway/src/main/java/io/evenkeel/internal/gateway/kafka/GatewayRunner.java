package io.evenkeel.internal.gateway.kafka;

import com.codahale.metrics.jmx.JmxReporter;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.feeds.Declarations;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.gateway.metrics.GatewayMetrics;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.members.Membership;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;

/** A running gateway, active or standby. It connects to Kafka, and runs one {@link Session} after another. */
public final class GatewayRunner implements AutoCloseable {
    private static final long STATUS_PERIOD_MS = 100;

    /** How long the coordinator may take over one turn, before the gateway leaves the pool to a standby. */
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(10);

    private static final Duration MAX_PATIENCE = Duration.ofMinutes(5);

    /**
     * After this long without hearing the pool, the gateway reads the ledger again from the start, since it may have
     * missed deletions. It is half the time for which Kafka keeps the ledger's tombstones.
     */
    private static final Duration MAX_ABSENCE = Topic.DELETIONS_KEPT.dividedBy(2);

    private final Connection connection;
    private final String candidate;
    private final GatewaySettings settings;
    private final PoolView view;
    private final PoolWriter writer;
    private final Session.LastingState lasting;
    private final JmxReporter jmx;
    private final Daemon daemon;
    private volatile Duration patience = FIRST_PATIENCE;
    private long heardPoolAt = Monotonic.now();

    private GatewayRunner(Connection connection, GatewaySettings settings) {
        this.connection = connection;
        this.settings = settings;
        candidate =
                connection.pool().kafkaConfig().getOrDefault("client.id", "evenkeel") + "-gateway-" + UUID.randomUUID();
        view = new PoolView(connection.pool(), settings.feeds(), newFollower());
        writer = new PoolWriter(connection, view);
        Losses losses = new Losses(connection, settings.feeds());
        lasting = new Session.LastingState(
                new Membership(settings.lease(), Monotonic.now()),
                new Declarations(settings.feeds()),
                losses,
                view.activity(),
                new GatewayMetrics(view.readings(), settings, losses::expired, connection.metrics()));
        connection.metrics().addJvm();
        jmx = connection.metrics().startJmx("gateway");
        daemon = Daemon.start("gateway", connection, this::run);
    }

    public static GatewayRunner start(Connection connection, GatewaySettings settings) {
        return new GatewayRunner(connection, settings);
    }

    public PoolView view() {
        return view;
    }

    public PoolWriter writer() {
        return writer;
    }

    /** This gateway's client id in the election. */
    String candidate() {
        return candidate;
    }

    public CompletableFuture<Void> ended() {
        return daemon.ended();
    }

    @Override
    public void close() {
        daemon.close();
        jmx.close();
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
        view.status = PoolView.Status.UNKNOWN;
        view.ledger = newFollower();
    }

    private LedgerFollower newFollower() {
        return new LedgerFollower(
                connection, settings.source(), settings.jobs().limits().budget());
    }

    private void checkLedger(Offsets offsets) {
        long end = offsets.ends(Topic.LEDGER).get(0);
        while (!view.ledger.follows(offsets.layout(Topic.LEDGER.name()).id(), end)) {
            lasting.losses()
                    .onReset(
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
            try (FeedWatch feeds = new FeedWatch(
                            connection,
                            admin,
                            outlets,
                            lasting.declarations(),
                            view.state(),
                            settings,
                            () -> view.status.active());
                    Watchdog watchdog = new Watchdog(
                            new Election(connection, candidate, settings.electionTimeout()), patience, this::onStuck)) {
                Link link = new Link(admin, producer, offsets, new LogWatch(admin, offsets), outlets, feeds);
                view.link = link;
                try (Session session =
                        new Session(connection, settings, lasting, view.ledger, consumer, link, watchdog)) {
                    keepTurning(session, link, running);
                }
            }
        } finally {
            view.link = null;
            view.stuck = false;
            standDown();
        }
    }

    private void keepTurning(Session session, Link link, BooleanSupplier running) {
        Membership membership = lasting.membership();
        long nextStatusAt = Monotonic.now();
        while (running.getAsBoolean() && !startsOver() && session.turn()) {
            link.watch().turn();
            long now = Monotonic.now();
            if (now >= nextStatusAt) {
                nextStatusAt = now + STATUS_PERIOD_MS;
                heardPoolAt = membership.hearsPool(now) ? now : heardPoolAt;
                boolean loaded = view.status.loaded() || session.caughtUp();
                boolean knowsNodes = loaded && membership.hearsPool(now) && membership.rollCallDone();
                view.status = new PoolView.Status(
                        session.active(), loaded, membership.hearsPool(now), knowsNodes, membership.responsive());
                if (knowsNodes) {
                    view.departures.observe(view.status.members(), membership::hasLeft, System.currentTimeMillis());
                }
                view.activity().tick(view.state(), now);
            }
        }
    }

    private void onStuck() {
        view.stuck = true;
        standDown();
        // Double the patience, so that a plug-in which is slow but not stuck finishes in the end.
        patience = patience.multipliedBy(patience.compareTo(MAX_PATIENCE) < 0 ? 2 : 1);
    }

    private void standDown() {
        view.status = new PoolView.Status(false, view.status.loaded(), false, false, view.status.members());
    }
}
