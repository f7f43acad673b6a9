package io.evenkeel.internal.gateway.kafka;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.gateway.feeds.FeedActivity;
import io.evenkeel.internal.gateway.feeds.FeedState;
import io.evenkeel.internal.gateway.metrics.Readings;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.members.Departures;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Journal;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The pool as one gateway sees it, active or standby. Any thread may read it. */
public final class PoolView {
    /** How long a reader waits for a commit. It is longer than two transactions take while Kafka is healthy. */
    private static final Duration COMMIT_WAIT = Duration.ofSeconds(5);

    /**
     * The gateway's status, as its loop last published it.
     *
     * @param loaded whether the gateway has read the ledger
     * @param connected whether the gateway is receiving the pool's heartbeats
     * @param knowsNodes whether it is ready, and has listened for long enough to have heard every node
     */
    public record Status(boolean active, boolean loaded, boolean connected, boolean knowsNodes, List<Member> members) {
        static final Status UNKNOWN = new Status(false, false, false, false, List.of());

        public boolean ready() {
            return loaded && connected;
        }
    }

    private final Pool pool;
    private final List<FeedSpec> feeds;
    private final FeedActivity activity = new FeedActivity();
    final Departures departures = new Departures();

    // The gateway's loop sets these.
    volatile LedgerFollower ledger;
    volatile Status status = Status.UNKNOWN;
    volatile @Nullable Link link;
    volatile boolean stuck;

    PoolView(Pool pool, List<FeedSpec> feeds, LedgerFollower ledger) {
        this.pool = pool;
        this.feeds = feeds;
        this.ledger = ledger;
    }

    /**
     * The ledger's state. On the active gateway it includes decisions that are not committed yet; see
     * {@link #beginReading}.
     */
    public PoolState state() {
        return ledger.state();
    }

    /**
     * Guards a read of the state against uncommitted changes. Call this before reading, and run the returned task
     * before acting on what was read. The task waits until everything that was read is committed, and throws
     * {@link UnavailableException} after a timeout or a rollback.
     */
    public Runnable beginReading() {
        LedgerFollower follower = ledger;
        Journal journal = follower.state().journal();
        long rollbacks = journal.rollbacks();
        return () -> {
            long seen = journal.position();
            if (!follower.awaitCommit(() -> journal.isSettled(seen), COMMIT_WAIT) || journal.rollbacks() != rollbacks) {
                throw new UnavailableException(
                        "the ledger's latest changes have not been committed: " + whyDisconnected());
            }
        };
    }

    /** Waits for a condition that changes only with a commit, and returns whether it came to hold in time. */
    public boolean awaitCommit(BooleanSupplier condition, Duration limit) {
        return ledger.awaitCommit(condition, limit);
    }

    public Status status() {
        return status;
    }

    /** Why the gateway is not connected. The text is meaningless while it is connected. */
    public String whyDisconnected() {
        return stuck
                ? "the gateway is stuck, as in a placement plug-in that blocks; see its log"
                : "no answer from Kafka at " + pool.bootstrapServers();
    }

    /** The live nodes, in order of id. */
    public List<Member> members() {
        return Member.marking(status.members(), state().drained());
    }

    /** The nodes that have recently left the pool, newest first. */
    public List<Departures.Departure> departures() {
        return departures.recent();
    }

    public FeedActivity activity() {
        return activity;
    }

    /** The number of live nodes that take jobs. */
    public long executors() {
        return status.members().stream()
                .filter(member -> member.executor().isPresent())
                .count();
    }

    public List<FeedState> feeds() {
        Link current = link;
        return current != null
                ? current.feeds().states()
                : feeds.stream()
                        .map(feed -> FeedState.unknown(feed, "the gateway is not connected to Kafka"))
                        .toList();
    }

    Readings readings() {
        return new Readings(
                this::state,
                this::members,
                this::feeds,
                () -> status.active(),
                () -> status.ready(),
                () -> held().size(),
                () -> stalled().size());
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
                                        Offsets.fullName(pool, obstacle.getTopic()), obstacle.getPartition())))
                .collect(toSet());
    }

    /** Throws {@link UnavailableException} unless the gateway is connected. */
    Link link() {
        Link current = link;
        if (current == null || !status.connected()) {
            throw new UnavailableException(whyDisconnected());
        }
        return current;
    }
}
