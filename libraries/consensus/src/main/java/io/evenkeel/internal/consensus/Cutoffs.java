package io.evenkeel.internal.consensus;

import java.util.stream.LongStream;

/**
 * Water-filling: the search for the nodes that lie below the level.
 *
 * <p>Running work does not move, so a node already above the level must stay out of the average. Each lane of a pass
 * averages over the nodes whose occupancy is at most the lane's cut-off; the others relay. Any such average is an upper
 * bound on the level, and it <em>is</em> the level when it divides the nodes just as its cut-off did. If no lane's
 * does, the lanes still bracket the level, and the next pass spreads its cut-offs over that bracket.
 */
final class Cutoffs {
    /** The most lanes in one pass. */
    static final int MAX_LANES = 12;

    /**
     * A pass in which no lane can give the level ends early: as soon as its lowest average is known to within the width
     * of the level's bracket divided by this number.
     */
    private static final int COARSE_FRACTION = 32;

    private static final Verdict UNDECIDED = new Verdict.Undecided();

    private final StepRules rules;
    private final long[] cutoffs;
    private final long floor;

    private Cutoffs(StepRules rules, long floor, LongStream cutoffs) {
        this.rules = rules;
        this.floor = floor;
        this.cutoffs = cutoffs.sorted().distinct().toArray();
    }

    /**
     * Returns the cut-offs of the first pass. One lane admits every node with room, which is enough when no node is
     * above the level. A second lane has its cut-off at the level hint, if there is one.
     */
    static Cutoffs first(StepRules rules) {
        long hint = rules.levelHint() == 0 ? rules.resolution() : Math.min(rules.levelHint(), rules.resolution());
        return new Cutoffs(rules, 0, LongStream.of(hint, rules.resolution()));
    }

    int lanes() {
        return cutoffs.length;
    }

    boolean admits(int lane, NodeInput input) {
        return input.hasRoom() && input.occupancy(rules.resolution()) <= cutoffs[lane];
    }

    /** How many of the first slots of the {@link Extremes} are used by {@link #survey}. */
    int surveySlots() {
        return lanes() + 1;
    }

    /**
     * Puts a node's occupancy among the extremes, where it travels with the votes. In a lane's slot, the maximum is the
     * highest occupancy that the lane admits and the minimum the lowest that it leaves out. One more slot has the
     * lowest of all.
     */
    void survey(NodeInput input, Extremes survey) {
        if (input.hasRoom()) {
            long occupancy = input.occupancy(rules.resolution());
            for (int lane = 0; lane < lanes(); lane++) {
                boolean admitted = admits(lane, input);
                survey.set(lane, admitted ? Long.MAX_VALUE : occupancy, admitted ? occupancy : 0);
            }
            survey.set(lanes(), occupancy, 0);
        }
    }

    /**
     * Decides whether the step ends, the pass goes on, or another pass begins (the paper's step 7). It reads only
     * values that all nodes share, so all nodes reach the same verdict.
     */
    Verdict judge(Vote vote, Extremes survey) {
        long full = rules.resolution();
        boolean mayFindLevel = false;
        for (int lane = 0; lane < lanes(); lane++) {
            long low = vote.low(lane);
            long high = vote.high(lane);
            if (low >= full || high - low <= rules.tolerance()) {
                long level = low >= full ? full : Math.min(full, Quantities.ceilDiv(low + high, 2));
                if (couldDivideNodes(lane, level, level, survey)) {
                    return new Verdict.Level(level);
                }
            } else {
                mayFindLevel |= couldDivideNodes(lane, low, high, survey);
            }
        }
        return mayFindLevel ? UNDECIDED : refine(vote, survey);
    }

    /**
     * Whether a level from {@code low} to {@code high} could lie between the occupancies of the nodes that the lane
     * admits and those of the other nodes. One part of the resolution is allowed for rounding.
     */
    private static boolean couldDivideNodes(int lane, long low, long high, Extremes survey) {
        return survey.greatest(lane) - 1 <= high && low <= survey.least(lane);
    }

    private Verdict refine(Vote vote, Extremes survey) {
        long top = cutoffs[lanes() - 1];
        long bestLow = top;
        long bottom = Math.max(floor, survey.least(lanes()));
        for (int lane = 0; lane < lanes(); lane++) {
            top = Math.min(top, vote.high(lane));
            bestLow = Math.min(bestLow, vote.low(lane));
            if (survey.least(lane) < vote.low(lane)) {
                // The lane's average is above the occupancy of a node that the lane left out, so the level is at least
                // that occupancy.
                bottom = Math.max(bottom, survey.least(lane));
            }
        }
        bottom = Math.min(bottom, top);
        if (top - bestLow > Math.max(rules.tolerance(), (top - bottom) / COARSE_FRACTION)) {
            return UNDECIDED;
        }
        return new Verdict.Refine(between(bottom, top));
    }

    private Cutoffs between(long bottom, long top) {
        return new Cutoffs(
                rules,
                bottom,
                LongStream.range(0, MAX_LANES).map(lane -> bottom + (top - bottom) * lane / (MAX_LANES - 1)));
    }
}
