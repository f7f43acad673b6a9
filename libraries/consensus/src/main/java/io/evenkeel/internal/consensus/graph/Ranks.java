package io.evenkeel.internal.consensus.graph;

import java.util.Arrays;

/** Ascending lists of ranks. */
public final class Ranks {
    private Ranks() {}

    /**
     * Returns the rank's index in the list, or a negative number if it is absent. On the default graph the ranks are
     * evenly spaced, so interpolation is tried before a binary search.
     */
    public static int indexOf(int[] ranks, int rank) {
        int last = ranks.length - 1;
        if (last > 0 && rank >= ranks[0] && rank <= ranks[last]) {
            long span = (long) ranks[last] - ranks[0];
            long offset = (long) rank - ranks[0];
            int guess = (int) (span == last ? offset : (offset * last + span / 2) / Math.max(1, span));
            if (ranks[guess] == rank) {
                return guess;
            }
        }
        return Arrays.binarySearch(ranks, rank);
    }

    static boolean areAscending(int[] ranks) {
        for (int i = 1; i < ranks.length; i++) {
            if (ranks[i - 1] >= ranks[i]) {
                return false;
            }
        }
        return true;
    }
}
