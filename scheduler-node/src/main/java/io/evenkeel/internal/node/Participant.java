package io.evenkeel.internal.node;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.ConsensusNode;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.RoundMessage;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Stall;
import io.evenkeel.internal.schemas.Trouble;
import io.evenkeel.internal.schemas.Usage;
import io.evenkeel.internal.text.Text;
import io.evenkeel.node.Load;
import io.evenkeel.schemas.Allocation;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node from step to step: it heartbeats, runs the newest step that it has seen, and publishes the result. */
final class Participant {
    private static final Logger LOG = LoggerFactory.getLogger(Participant.class);
    private static final long HEARTBEAT_PERIOD_MS = 1000;

    private static final int MAX_HORIZONS = 3;

    private record Run(Arrivals arrivals, NodeInput input, long outside, ConsensusNode consensus, long deadline) {}

    private final HostedNode node;
    private final NodeOutbox outbox;
    private long step;
    private Duration horizon = Duration.ofSeconds(1);
    private @Nullable Run run;
    private int rank;
    private int[] inNeighbours = {};

    /**
     * Messages wait here until there are enough to end the round. Handling them in one batch avoids a CPU cache miss on
     * the node's state for every few messages, which matters on a host of thousands of nodes.
     */
    private RoundMessage[] unread = {};

    private int unreadCount;
    private int missing;

    private @Nullable Trouble trouble;
    private @Nullable Stall stall;
    private long roundBeganAt;
    private long nextHeartbeatAt;
    private boolean loadSourceFailing;

    Participant(HostedNode node, NodeOutbox outbox, long now) {
        this.node = node;
        this.outbox = outbox;
        nextHeartbeatAt = now;
    }

    /** Returns whether the notice refuses this run of the node. */
    boolean onNotice(Notice notice) {
        if (!notice.getIncarnation().equals(node.incarnation())) {
            return false;
        }
        notice.getGrant().ifPresent(node.server()::onGrant);
        notice.getDrained()
                .ifPresent(drained -> LOG.info(
                        "Node {} {}",
                        Text.quote(node.id()),
                        drained
                                ? "is drained: it finishes what it has, and gets no new work until it is resumed"
                                : "is resumed, and gets work again"));
        return notice.getGrant().isEmpty() && notice.getDrained().isEmpty();
    }

    boolean isNewTo(Arrivals arrivals) {
        return arrivals.getStep() > step && arrivals.getIncarnation().equals(node.incarnation());
    }

    /** Begins the step of this record, and abandons any step that is under way. */
    void begin(Arrivals arrivals, long now) {
        step = arrivals.getStep();
        run = null;
        trouble = null;
        stall = null;
        unreadCount = 0;
        roundBeganAt = now;
        try {
            Neighbourhood place = Wire.place(arrivals);
            rank = place.rank();
            inNeighbours = place.in();
            unread = new RoundMessage[inNeighbours.length];
            horizon = Duration.ofMillis(arrivals.getHorizonMs());
            NodeInput input = inputTo(arrivals);
            ConsensusNode consensus = ConsensusNode.start(
                    Wire.rules(arrivals.getRules()),
                    place,
                    input,
                    message -> outbox.exchange(arrivals.getWriteTo(), Wire.exchange(arrivals.getStep(), message)));
            run = new Run(
                    arrivals,
                    input,
                    arrivals.getFeed().isEmpty() ? outside() : 0,
                    consensus,
                    now + arrivals.getTimeoutMs());
            missing = consensus.missing();
            publishIfDone(run, now);
        } catch (IllegalArgumentException e) {
            giveUp(String.valueOf(e.getMessage()), now);
        }
    }

    /** The ranks of the node's in-neighbours in the step that it began last. */
    int[] inNeighbours() {
        return inNeighbours;
    }

    void receive(long messageStep, RoundMessage message, long now) {
        if (run != null && messageStep == step && message.sender() != rank) {
            unread[unreadCount++] = message;
            if (unreadCount == missing) {
                read(run, now);
            }
        }
    }

    void tick(long now) {
        enforceDeadline(now);
        if (run != null && stall == null && now - roundBeganAt >= run.arrivals().getStallMs()) {
            Run stalled = run;
            if (!read(stalled, now)) {
                setStall(
                        new Stall(
                                step,
                                stalled.consensus().round(),
                                stalled.consensus().waitingFor()),
                        now);
            }
        }
        if (now >= nextHeartbeatAt) {
            heartbeat(false, now);
        }
    }

    /** The time before which a tick would find nothing to do. */
    long idleUntil(long now) {
        return run == null ? nextHeartbeatAt : now;
    }

    void leave(long now) {
        run = null;
        heartbeat(true, now);
    }

    private NodeInput inputTo(Arrivals arrivals) {
        Load load = arrivals.getFeed()
                .flatMap(feed -> node.server().loadOf(feed, horizon))
                .orElseGet(() -> sample(horizon, arrivals.getPromised(), arrivals.getMovable()));
        long capacity = arrivals.getRelay() ? 0 : load.capacity();
        // The gateway chose the step's token factor without knowing the backlog, so the backlog is capped here to
        // prevent overflow.
        long work = arrivals.getFeed()
                .map(feed -> Math.min(MAX_HORIZONS * capacity, node.server().backlog(feed, horizon)))
                .orElse(arrivals.getWork());
        return new NodeInput(capacity, load.occupied(), work);
    }

    /** Hands over the unread messages, and returns whether that ended a round or the step. */
    private boolean read(Run current, long now) {
        boolean moved = false;
        for (int index = 0; index < unreadCount; index++) {
            moved |= current.consensus().receive(unread[index]);
        }
        unreadCount = 0;
        missing = current.consensus().missing();
        if (moved && !enforceDeadline(now)) {
            roundBeganAt = now;
            setStall(null, now);
            publishIfDone(current, now);
        }
        return moved;
    }

    /** Sets the stall, and sends a heartbeat at once if it has changed. */
    private void setStall(@Nullable Stall next, long now) {
        if (!Objects.equals(stall, next)) {
            stall = next;
            heartbeat(false, now);
        }
    }

    /** Gives up on the step if its deadline has passed, and returns whether it did. */
    private boolean enforceDeadline(long now) {
        if (run == null || now < run.deadline()) {
            return false;
        }
        giveUp("the deadline passed in round " + run.consensus().round(), now);
        return true;
    }

    private void publishIfDone(Run current, long now) {
        Outcome outcome = current.consensus().outcome().orElse(null);
        if (outcome instanceof Outcome.Failed failed) {
            giveUp(failed.reason(), now);
        } else if (outcome instanceof Outcome.Agreed agreed) {
            run = null;
            Allocation allocation = Wire.allocation(
                    current.input(), agreed, current.arrivals().getRules().getResolution());
            if (current.arrivals().getFeed().isEmpty()
                    && node.server().executor().isPresent()) {
                allocation.setOutside(Math.min(allocation.getOccupied(), current.outside()));
            }
            allocation.setStep(step);
            allocation.setNode(node.id());
            allocation.setHorizonMs(current.arrivals().getHorizonMs());
            allocation.setVotes(
                    current.consensus().votes().stream().map(Wire::vote).toList());
            outbox.allocation(allocation);
        }
    }

    private void giveUp(String reason, long now) {
        LOG.warn("Node {} gave up on step {}: {}", node.id(), step, reason);
        run = null;
        trouble = new Trouble(step, reason);
        heartbeat(false, now);
    }

    private void heartbeat(boolean leaving, long now) {
        nextHeartbeatAt = now + HEARTBEAT_PERIOD_MS;
        Load load = sample(horizon, List.of(), false);
        Optional<String> fault = node.server().fault();
        outbox.heartbeat(new Heartbeat(
                node.id(),
                node.incarnation(),
                sample(Duration.ofSeconds(1), List.of(), false).capacity(),
                leaving,
                trouble,
                null,
                node.server().executor().filter(unused -> fault.isEmpty()).orElse(null),
                new Usage(
                        (double) load.occupied() / Math.max(1, load.capacity()),
                        node.server().attempts(),
                        node.server().coresInUse()),
                stall,
                step,
                List.of(),
                fault.orElse(null),
                null,
                Release.VERSION));
    }

    /**
     * Returns the occupied work that is not the pool's jobs. A failure of the load source is not logged here, because
     * {@link #sample} logs it.
     */
    private long outside() {
        try {
            return node.server().outside(horizon);
        } catch (RuntimeException e) {
            return Long.MAX_VALUE;
        }
    }

    private Load sample(Duration span, List<Promise> promised, boolean movable) {
        try {
            Load load = requireNonNull(node.server().load(span, promised, movable), "the load source returned null");
            loadSourceFailing = false;
            return load;
        } catch (RuntimeException e) {
            if (!loadSourceFailing) {
                LOG.warn("Node {} takes no work until its load source answers again", node.id(), e);
            }
            loadSourceFailing = true;
            return new Load(0, 0);
        }
    }
}
