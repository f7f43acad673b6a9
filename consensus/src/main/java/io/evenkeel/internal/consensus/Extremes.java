package io.evenkeel.internal.consensus;

import java.util.Arrays;

/**
 * Minima and maxima that spread through the graph. Each round a node merges its in-neighbours' into its own, so after
 * as many rounds as the diameter every node holds the same, true extremes.
 */
@SuppressWarnings("ArrayRecordComponent") // One of these is merged for every edge in every round.
public record Extremes(long[] least, long[] greatest) {
    /** Extremes to which nobody has contributed. */
    static Extremes blank(int minima, int maxima) {
        Extremes blank = new Extremes(new long[minima], new long[maxima]);
        Arrays.fill(blank.least, Long.MAX_VALUE);
        return blank;
    }

    boolean sameShape(Extremes other) {
        return least.length == other.least.length && greatest.length == other.greatest.length;
    }

    void merge(Extremes other) {
        for (int i = 0; i < least.length; i++) {
            least[i] = Math.min(least[i], other.least[i]);
        }
        for (int i = 0; i < greatest.length; i++) {
            greatest[i] = Math.max(greatest[i], other.greatest[i]);
        }
    }

    Extremes copy() {
        return new Extremes(least.clone(), greatest.clone());
    }
}
