package io.evenkeel.internal.guarantees;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * Guarantee 1: mass and tokens, held plus in flight, never change within a pass.
 *
 * <p>A node's record accounts for all that it held, its own share included, so the records of one round add up to the
 * totals at that instant. One checker follows one step.
 */
public final class Conservation {
    private final int nodes;
    private final Map<Integer, Tally> openRounds = new HashMap<>();
    private final BitSet closedRounds = new BitSet();
    private final Map<Integer, Tally> passes = new HashMap<>();

    public Conservation(int nodes) {
        this.nodes = nodes;
    }

    /** Takes the mass and the tokens that one record shares out, by lane. Repeats are ignored. */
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
