package io.evenkeel.internal.consumer.host;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.feeds.StaticMembership;
import io.evenkeel.internal.gateway.kafka.SpareGateway;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;

/**
 * This process's node in one pool. Each consumer counts as one of its cores. One background thread does all that may
 * block: it finds the consumers' topics, joins the pool when the first topic has been found, and starts a holder for
 * each topic. Thread-safe.
 */
public final class Host {
    private static final long CHORE_PERIOD_MS = 200;
    private static final Duration HAND_BACK_PATIENCE = Duration.ofSeconds(5);
    private static final long MIN_GATEWAY_HEAP = 64 << 20;
    private static final int MAX_HOST_LENGTH = 64;

    private final Connection connection;
    private final boolean mayRunGateway;
    private final HostedNode self;
    private final PollLoops loops = new PollLoops();
    private final DirectExecutor executor;
    private final TopicFinder finder;
    private final Semaphore chores = new Semaphore(0);
    private final Set<String> invited = ConcurrentHashMap.newKeySet();

    private @Nullable Daemon keeper;
    private volatile @Nullable Admin admin;
    private volatile @Nullable NodeRunner node;
    private volatile @Nullable SpareGateway gateway;
    private volatile @Nullable KafkaException refusal;
    private volatile boolean closed;

    /** Starts nothing, and connects to nothing. */
    Host(Pool pool, boolean mayRunGateway) {
        this.mayRunGateway = mayRunGateway;
        connection = new Connection(pool);
        finder = new TopicFinder(pool);
        String incarnation = UUID.randomUUID().toString();
        String id = Text.head(requireNonNullElse(System.getenv("HOSTNAME"), "consumers"), MAX_HOST_LENGTH) + "-"
                + incarnation.substring(0, 8);
        executor = new DirectExecutor(connection, id, incarnation, loops, Duration.ZERO);
        self = new HostedNode(id, incarnation, new ConsumerServer(loops, executor));
    }

    public Waiter newWaiter() {
        return new Waiter(loops.lock());
    }

    /** Keeps the subscription's feeds up to date, until it is forgotten. */
    public synchronized void watch(Subscription subscription) {
        finder.add(subscription);
        keeper = keeper == null ? Daemon.startInBackground("consumers' node", connection, this::keep) : keeper;
        chores.release();
    }

    public void forget(Subscription subscription) {
        finder.remove(subscription);
    }

    /** The lock must be held. */
    public Seat seat(FeedSpec feed, FeedTerms terms, Waiter waiter) {
        chores.release();
        return loops.add(feed, terms, waiter);
    }

    /**
     * Throws the error that keeps this process out of the pool, such as a missing right, if waiting will not mend it.
     */
    public void requireAdmitted() {
        KafkaException current = refusal;
        if (current != null) {
            throw current;
        }
    }

    void setMemory(long bytes) {
        executor.setMemory(bytes);
    }

    /** Leaves the pool and stops all threads. It is called when the last consumer has left. */
    synchronized void close() {
        closed = true;
        chores.release();
        Optional.ofNullable(keeper).ifPresent(Daemon::close);
        // The gateway takes back their slots, and then commits the group's last offsets.
        Monotonic.waitUntil(() -> !loops.hasKnownHolders(), HAND_BACK_PATIENCE);
        invited.forEach(executor::drop);
        executor.close();
        Optional.ofNullable(node).ifPresent(NodeRunner::close);
        Optional.ofNullable(gateway).ifPresent(SpareGateway::close);
        Optional.ofNullable(admin).ifPresent(client -> client.close(Duration.ZERO));
    }

    private void keep(BooleanSupplier running) {
        while (!closed && running.getAsBoolean()) {
            try {
                doChores();
                refusal = null;
                chores.tryAcquire(Math.max(1, chores.availablePermits()), CHORE_PERIOD_MS, TimeUnit.MILLISECONDS);
            } catch (TopicExistsException e) {
                // Another process is making the pool's topics too.
                Monotonic.waitUntil(() -> closed, Duration.ofMillis(CHORE_PERIOD_MS));
            } catch (KafkaException e) {
                // A multi-catch would compile to the two exceptions' common superclass, which the 3.9 client lacks.
                throw e instanceof AuthorizationException || e instanceof AuthenticationException ? refuse(e) : e;
            } catch (EvenkeelException e) {
                throw refuse(new KafkaException(e.getMessage(), e));
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
    }

    private KafkaException refuse(KafkaException reason) {
        refusal = reason;
        finder.nudgeAll();
        return reason;
    }

    private void doChores() {
        Admin client = admin == null ? connection.admin() : admin;
        admin = client;
        finder.refresh(client);
        List<FeedSpec> wanted = loops.wanted();
        for (FeedSpec feed : wanted) {
            if (invited.add(FeedNames.of(feed)) && mayRunGateway) {
                Threads.start("group-seat", () -> reserve(client, feed));
            }
        }
        if (node == null && !wanted.isEmpty()) {
            join(client);
        }
        long leaseMs = GatewaySettings.DEFAULT_LEASE.toMillis();
        wanted.stream()
                .filter(feed -> !executor.has(FeedNames.of(feed)))
                .forEach(
                        feed -> executor.onGrant(new Grant(feed, null, 0L, false, 0.0, leaseMs, List.of(), List.of())));
    }

    private void reserve(Admin client, FeedSpec feed) {
        new StaticMembership(connection, client, feed)
                .reserve(() -> !SpareGateway.isElectionOver(client, connection.pool()), () -> !closed);
    }

    private void join(Admin client) {
        if (mayRunGateway && gateway == null) {
            TopicSetup.EMBEDDED.createMissing(client, connection.pool(), Topic.KNOWN);
            long heap = Math.max(MIN_GATEWAY_HEAP, Runtime.getRuntime().maxMemory() / 4);
            gateway = new SpareGateway(connection, client, GatewaySettings.embedded(heap));
        }
        node = NodeRunner.start(connection, List.of(self));
    }
}
