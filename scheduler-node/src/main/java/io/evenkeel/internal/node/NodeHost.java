package io.evenkeel.internal.node;

import io.evenkeel.internal.consensus.RoundMessage;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The nodes of one process, as a state machine: records and the time in, records out. Nodes that share a host still
 * hear each other only through the exchange topic. Not thread-safe.
 */
public final class NodeHost {
    private static final int MAX_RANKS = 1 << 20;

    /** How often a step under way is checked for its deadline and for stalls. */
    private static final long CHECK_PERIOD_MS = 50;

    private final Map<String, Participant> participants = new LinkedHashMap<>();
    private final EarlyMessages early;

    /** The newest step that any node here has begun, and those nodes by their rank in it. */
    private long step;

    private @Nullable Participant[] byRank = {};
    private int begun;
    private long nextTickAt;

    public NodeHost(List<HostedNode> nodes, NodeOutbox outbox, long now) {
        for (HostedNode node : nodes) {
            if (participants.put(node.id(), new Participant(node, outbox, now)) != null) {
                throw new IllegalArgumentException("the node " + Text.quote(node.id()) + " is hosted twice");
            }
        }
        early = new EarlyMessages(nodes.size());
        nextTickAt = now;
    }

    /**
     * Starts the addressed node on a step. Returns whether it started, in which case the caller must read the
     * partitions that the record lists.
     */
    public boolean onArrivals(Arrivals arrivals, long now) {
        Participant participant = participants.get(arrivals.getNode());
        if (participant == null
                || !participant.isNewTo(arrivals)
                || arrivals.getStep() < step
                || arrivals.getRank() < 0
                || arrivals.getRank() >= MAX_RANKS) {
            return false;
        }
        if (arrivals.getStep() > step) {
            step = arrivals.getStep();
            Arrays.fill(byRank, null);
            begun = 0;
            early.forgetThrough(step - 1);
        }
        if (arrivals.getRank() >= byRank.length) {
            byRank = Arrays.copyOf(byRank, 2 * arrivals.getRank() + 1);
        }
        byRank[arrivals.getRank()] = participant;
        begun++;
        nextTickAt = Math.min(nextTickAt, now + CHECK_PERIOD_MS);
        participant.begin(arrivals, now);
        for (int sender : participant.inNeighbours()) {
            early.from(step, sender).forEach(message -> participant.receive(step, message, now));
        }
        if (everyoneHasBegun()) {
            early.forgetThrough(step);
        }
        return true;
    }

    /** Throws {@link IllegalArgumentException}, and has changed nothing, if the record is malformed. */
    public void onExchange(Exchange exchange, long now) {
        if (exchange.getStep() < step) {
            return;
        }
        RoundMessage message = Wire.message(exchange);
        if (exchange.getStep() > step || !everyoneHasBegun()) {
            early.hold(exchange.getStep(), message);
        }
        if (exchange.getStep() == step) {
            for (int rank : message.recipients()) {
                Participant participant = rank >= 0 && rank < byRank.length ? byRank[rank] : null;
                if (participant != null) {
                    participant.receive(step, message, now);
                }
            }
        }
    }

    /**
     * Passes a notice to its node. Throws {@link EvenkeelException} if the gateway has refused that node, which stops
     * all the nodes of this host.
     */
    public void onNotice(Notice notice) {
        Participant participant = participants.get(notice.getNode());
        if (participant != null && participant.onNotice(notice)) {
            throw new EvenkeelException(
                    "the node " + Text.quote(notice.getNode()) + " was refused: " + Text.printable(notice.getReason()));
        }
    }

    /** Sends the heartbeats that are due, and enforces deadlines. Before {@link #nextTickAt} it does nothing. */
    public void tick(long now) {
        if (now >= nextTickAt) {
            long idleUntil = Long.MAX_VALUE;
            for (Participant participant : participants.values()) {
                participant.tick(now);
                idleUntil = Math.min(idleUntil, participant.idleUntil(now));
            }
            nextTickAt = Math.max(idleUntil, now + CHECK_PERIOD_MS);
        }
    }

    /** Between steps this is the next heartbeat, so that an idle node sleeps. A step that begins brings it forward. */
    public long nextTickAt() {
        return nextTickAt;
    }

    /** Tells the gateway that these nodes are gone, so that it need not wait to find out. */
    public void leave(long now) {
        participants.values().forEach(participant -> participant.leave(now));
    }

    private boolean everyoneHasBegun() {
        return begun == participants.size();
    }
}
