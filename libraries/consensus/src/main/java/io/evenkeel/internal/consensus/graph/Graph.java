package io.evenkeel.internal.consensus.graph;

import java.util.List;
import java.util.stream.IntStream;

/** A strongly connected, aperiodic digraph over the ranks from 0 up to its size. */
public sealed interface Graph permits DeBruijnGraph, ListedGraph {
    /** The largest diameter allowed. A graph with a larger one needs hundreds of thousands of rounds. */
    int MAX_DIAMETER = 256;

    /** Keeps a round's record, which holds a share for each out-neighbour, under Kafka's default size limit. */
    int MAX_DEGREE = 2048;

    int size();

    Neighbourhood neighbourhood(int rank);

    /** At least 1, and at least the longest of the shortest paths. */
    int diameter();

    /** The rounds after which a pass on this graph is taken to be stuck. */
    int roundLimit();

    /** Every node's neighbourhood, in order of rank. */
    default List<Neighbourhood> neighbourhoods() {
        return IntStream.range(0, size()).mapToObj(this::neighbourhood).toList();
    }
}
