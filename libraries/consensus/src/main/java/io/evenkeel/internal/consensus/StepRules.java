package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Graph;
import org.apache.commons.rng.core.source64.SplitMix64;

/**
 * What every node of a step must have in common. With the graph and the inputs, it determines the step bit for bit.
 *
 * @param seed the source of all randomness in the step
 * @param resolution the level that means "full" (R, the paper's π^upper)
 * @param tokenFactor see {@link Quantities#tokenFactor}
 * @param split how a node shares out what it holds
 * @param diameter an upper bound on the graph's diameter (D): the rounds that a vote needs to reach everyone
 * @param votePeriod the rounds from the start of one vote to the start of the next; the paper's is the diameter
 * @param tolerance the widest gap between the ends of a vote that stops a pass; the paper's is 1
 * @param roundLimit the rounds after which a pass fails
 * @param levelHint a guess at the level, such as the last step's, or 0 for none; it affects only the rounds taken
 */
public record StepRules(
        long seed,
        long resolution,
        long tokenFactor,
        Split split,
        int diameter,
        int votePeriod,
        int tolerance,
        int roundLimit,
        long levelHint) {

    /**
     * The default tolerance is 2, because with 1 a pass whose mean is a whole number could stop only once all tokens
     * were equal.
     */
    private static final int DEFAULT_TOLERANCE = 2;

    /**
     * Limits how many votes travel at once. That keeps records small on graphs of large diameter, but a pass may stop
     * up to {@code diameter ÷ 8} rounds later.
     */
    private static final int MAX_VOTES_IN_FLIGHT = 8;

    public StepRules {
        if (resolution < 1 || tokenFactor < 1 || votePeriod < 1 || roundLimit < 1 || levelHint < 0) {
            throw new IllegalArgumentException(
                    "resolution, token factor, vote period and round limit must be positive");
        }
        if (diameter < 1 || diameter > Graph.MAX_DIAMETER) {
            throw new IllegalArgumentException("the diameter must be from 1 to " + Graph.MAX_DIAMETER);
        }
        if (tolerance < 1 || tolerance > DEFAULT_TOLERANCE) {
            throw new IllegalArgumentException("the tolerance must be 1 or 2, or the level could be off by a part");
        }
    }

    /**
     * The default rules for a step on this graph.
     *
     * @param totalWork the sum of all capacities and arrivals
     */
    public static StepRules of(Graph graph, long totalWork, Split split, long seed, long levelHint) {
        return of(graph, totalWork, split, seed, levelHint, Quantities.DEFAULT_RESOLUTION);
    }

    /** The default rules for a step on this graph, at the given resolution. */
    public static StepRules of(Graph graph, long totalWork, Split split, long seed, long levelHint, long resolution) {
        return new StepRules(
                seed,
                resolution,
                Quantities.tokenFactor(totalWork, resolution),
                split,
                graph.diameter(),
                (int) Quantities.ceilDiv(graph.diameter(), MAX_VOTES_IN_FLIGHT),
                DEFAULT_TOLERANCE,
                graph.roundLimit(),
                levelHint);
    }

    /** A seed for one of many independent streams under {@code seed}: a step of a pool, or a node of a step. */
    public static long deriveSeed(long seed, long stream) {
        return new SplitMix64(new SplitMix64(seed).nextLong() ^ stream).nextLong();
    }
}
