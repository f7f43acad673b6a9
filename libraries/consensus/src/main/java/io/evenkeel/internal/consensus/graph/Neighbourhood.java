package io.evenkeel.internal.consensus.graph;

import java.util.Arrays;

/**
 * One node's place in a graph, which is all that it needs to know of it.
 *
 * @param in the ranks that it waits for, ascending, never its own
 * @param out the ranks that it shares with, ascending; its own is among them if it keeps a share
 */
@SuppressWarnings("ArrayRecordComponent") // Searched for every edge in every round; never changed.
public record Neighbourhood(int rank, int[] in, int[] out) {
    public Neighbourhood {
        if (out.length == 0
                || !Ranks.areAscending(in)
                || !Ranks.areAscending(out)
                || Arrays.binarySearch(in, rank) >= 0) {
            throw new IllegalArgumentException("node " + rank + " has malformed lists of neighbours");
        }
    }
}
