package io.evenkeel.internal.consensus;

import java.util.Comparator;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/**
 * A finished vote: for each lane, the lowest and highest mass per token that any node held at one instant. The lane's
 * true mean lies between them. Every node sees the same vote in the same round.
 */
final class Vote {
    /** The high end of a lane whose mean has no known bound: it has mass that has met no token, or no tokens. */
    static final long UNBOUNDED = Long.MAX_VALUE;

    private final Extremes votes;
    private final int first;

    /** A view of the vote whose lanes start at the slot {@code first}. */
    Vote(Extremes votes, int first) {
        this.votes = votes;
        this.first = first;
    }

    /**
     * Starts this vote afresh from the node's mass per token (the paper's step 1). A node that holds nothing abstains.
     */
    void cast(int lane, long mass, long tokens) {
        if (tokens > 0) {
            votes.set(first + lane, mass / tokens, Quantities.ceilDiv(mass, tokens));
        } else {
            votes.set(first + lane, UNBOUNDED, mass > 0 ? UNBOUNDED : 0);
        }
    }

    /** The range of the lane with the least upper bound on the level, and among equals the least lower end. */
    ConsensusNode.Bracket tightest(int lanes, int round) {
        int lane = IntStream.range(0, lanes)
                .boxed()
                .min(Comparator.<Integer>comparingLong(this::high).thenComparingLong(this::low))
                .orElseThrow();
        return new ConsensusNode.Bracket(
                round,
                low(lane) == UNBOUNDED ? 0 : low(lane),
                high(lane) == UNBOUNDED ? OptionalLong.empty() : OptionalLong.of(high(lane)));
    }

    long low(int lane) {
        return votes.least(first + lane);
    }

    long high(int lane) {
        return Math.max(low(lane), votes.greatest(first + lane));
    }
}
