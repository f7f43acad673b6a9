package io.evenkeel.internal.consensus.graph;

import java.util.Arrays;

/**
 * The generalised de Bruijn digraph, i → (degree·i + r) mod size for each r below the degree. It exists for every size,
 * and an even split on it cuts the imbalance by a factor of the degree in each round. With a degree equal to its size
 * it is the complete graph.
 */
public record DeBruijnGraph(int size, int degree) implements Graph {
    public DeBruijnGraph {
        if (degree < 1 || degree > Math.min(size, MAX_DEGREE) || (degree == 1 && size > 1)) {
            throw new IllegalArgumentException(
                    "no de Bruijn graph of %d nodes has the degree %d".formatted(size, degree));
        }
    }

    @Override
    public Neighbourhood neighbourhood(int rank) {
        if (rank < 0 || rank >= size) {
            throw new IllegalArgumentException("a graph of %d nodes has no rank %d".formatted(size, rank));
        }
        int[] out = new int[degree];
        int[] in = new int[degree];
        int others = 0;
        for (int r = 0; r < degree; r++) {
            out[r] = (int) (((long) degree * rank + r) % size);
            int source = (int) (((long) size * r + rank) / degree);
            if (source != rank) {
                in[others++] = source;
            }
        }
        Arrays.sort(out);
        return new Neighbourhood(rank, Arrays.copyOf(in, others), out);
    }

    @Override
    public int diameter() {
        int hops = 1;
        for (long reached = degree; reached < size; reached *= degree) {
            hops++;
        }
        return hops;
    }

    /**
     * Returns {@code 64 × (diameter + size)}. With many tokens, a pass settles within a few diameters. The size is
     * added for passes with few tokens, which must wander through the graph until they have collected all the mass.
     */
    @Override
    public int roundLimit() {
        return 64 * (diameter() + size);
    }
}
