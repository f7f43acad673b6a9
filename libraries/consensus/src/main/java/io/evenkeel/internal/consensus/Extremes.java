package io.evenkeel.internal.consensus;

/**
 * Minima and maxima that spread through the graph. Each round a node merges its in-neighbours' into its own, so after
 * as many rounds as the diameter every node holds the same, true extremes.
 *
 * @param pairs for each slot, its minimum and then its maximum
 */
@SuppressWarnings("ArrayRecordComponent") // One of these is merged for every edge in every round.
public record Extremes(long[] pairs) {

    /** Extremes to which nobody has contributed. */
    static Extremes blank(int slots) {
        Extremes blank = new Extremes(new long[2 * slots]);
        for (int slot = 0; slot < slots; slot++) {
            blank.set(slot, Long.MAX_VALUE, 0);
        }
        return blank;
    }

    long least(int slot) {
        return pairs[2 * slot];
    }

    long greatest(int slot) {
        return pairs[2 * slot + 1];
    }

    void set(int slot, long least, long greatest) {
        pairs[2 * slot] = least;
        pairs[2 * slot + 1] = greatest;
    }

    boolean sameShape(Extremes other) {
        return pairs.length == other.pairs.length;
    }

    void merge(Extremes other) {
        for (int i = 0; i < pairs.length; i += 2) {
            pairs[i] = Math.min(pairs[i], other.pairs[i]);
            pairs[i + 1] = Math.max(pairs[i + 1], other.pairs[i + 1]);
        }
    }

    Extremes copy() {
        return new Extremes(pairs.clone());
    }
}
