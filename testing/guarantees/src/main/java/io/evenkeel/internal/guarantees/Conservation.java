package io.evenkeel.internal.guarantees;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * Guarantee 1: within a pass, the total mass and the total tokens never change, counting both what nodes hold and what
 * is in flight.
 *
 * <p>In each round, a node's record lists all that the node held, including the share that it keeps. The records of one
 * round therefore add up to the totals, and every round of a pass must give the same sums. One checker follows one
 * step.
 */
public final class Conservation {
    private final int nodes;
    private final Map<Integer, Tally> openRounds = new HashMap<>();
    private final BitSet closedRounds = new BitSet();
    private final Map<Integer, Tally> passes = new HashMap<>();

    public Conservation(int nodes) {
        this.nodes = nodes;
    }

    /** Adds the mass and the tokens of one record, by lane, to the sums of its round. A repeated record is ignored. */
    public void sent(int sender, int pass, int round, long[] mass, long[] tokens) {
        if (closedRounds.get(round)) {
            return;
        }

        Tally tally = openRounds.computeIfAbsent(round, unused -> new Tally(mass.length));
        if (tally.senders.get(sender)) {
            return;
        }
        tally.senders.set(sender);
        for (int lane = 0; lane < mass.length; lane++) {
            tally.mass[lane] += mass[lane];
            tally.tokens[lane] += tokens[lane];
        }
        if (tally.senders.cardinality() == nodes) {
            openRounds.remove(round);
            closedRounds.set(round);
            Tally first = passes.computeIfAbsent(pass, unused -> tally);
            if (!Arrays.equals(first.mass, tally.mass) || !Arrays.equals(first.tokens, tally.tokens)) {
                throw new Violation(
                        "Conservation",
                        "pass %d began with %s, and round %d has %s".formatted(pass, first, round, tally));
            }
        }
    }

    /** The rounds for which every node's record has been seen and checked. */
    public int roundsChecked() {
        return closedRounds.cardinality();
    }

    private static final class Tally {
        final BitSet senders = new BitSet();
        final long[] mass;
        final long[] tokens;

        Tally(int lanes) {
            mass = new long[lanes];
            tokens = new long[lanes];
        }

        @Override
        public String toString() {
            return "mass " + Arrays.toString(mass) + " and tokens " + Arrays.toString(tokens);
        }
    }
}
