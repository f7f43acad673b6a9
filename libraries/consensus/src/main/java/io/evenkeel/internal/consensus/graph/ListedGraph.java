package io.evenkeel.internal.consensus.graph;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A digraph given by its edges. Every node also keeps a share, which stops mass from circling for ever. */
final class ListedGraph implements Graph {
    private final int[][] out;
    private final int[][] in;
    private final int diameter;

    /**
     * Checks the graph and measures it.
     *
     * @param targets the out-neighbours of each rank, in any order
     * @throws IllegalArgumentException if it is not strongly connected, or is beyond a limit
     */
    ListedGraph(List<String> names, IntFunction<IntStream> targets) {
        out = new int[names.size()][];
        for (int rank = 0; rank < out.length; rank++) {
            out[rank] = IntStream.concat(targets.apply(rank), IntStream.of(rank))
                    .sorted()
                    .distinct()
                    .toArray();
            if (out[rank].length > MAX_DEGREE) {
                throw new IllegalArgumentException(
                        "node '%s' has more than the limit of %d neighbours".formatted(names.get(rank), MAX_DEGREE));
            }
        }
        in = reverse(out);
        diameter = IntStream.range(0, out.length)
                .map(rank -> eccentricity(rank, names))
                .reduce(1, Math::max);
    }

    @Override
    public int size() {
        return out.length;
    }

    @Override
    public Neighbourhood neighbourhood(int rank) {
        return new Neighbourhood(rank, in[rank], out[rank]);
    }

    @Override
    public int diameter() {
        return diameter;
    }

    /**
     * Returns {@code 64 × diameter × edges}, capped. On a graph with two-way edges, a random walk reduces the imbalance
     * by a factor of e within {@code diameter × edges} rounds, and 64 such reductions exhaust any {@code long}. A graph
     * with one-way edges can mix more slowly, and then the pass fails.
     */
    @Override
    public int roundLimit() {
        long edges = Arrays.stream(out).mapToLong(targets -> targets.length).sum();
        return (int) Math.min(Integer.MAX_VALUE / 64, 64L * diameter * edges);
    }

    /** The hops from {@code source} to the node farthest from it. */
    private int eccentricity(int source, List<String> names) {
        int[] hops = new int[out.length];
        Arrays.fill(hops, -1);
        hops[source] = 0;
        int[] reached = new int[out.length];
        reached[0] = source;
        int count = 1;
        for (int next = 0; next < count && count < out.length; next++) {
            for (int target : out[reached[next]]) {
                if (hops[target] < 0) {
                    hops[target] = hops[reached[next]] + 1;
                    reached[count++] = target;
                }
            }
        }
        for (int rank = 0; rank < out.length; rank++) {
            if (hops[rank] < 0) {
                throw new IllegalArgumentException("the graph is not strongly connected: '%s' cannot reach '%s'"
                        .formatted(names.get(source), names.get(rank)));
            }
        }
        int farthest = reached[count - 1];
        if (hops[farthest] > MAX_DIAMETER) {
            throw new IllegalArgumentException("'%s' is %d hops from '%s', beyond the limit of %d on a graph's diameter"
                    .formatted(names.get(farthest), hops[farthest], names.get(source), MAX_DIAMETER));
        }
        return hops[farthest];
    }

    private static int[][] reverse(int[][] out) {
        IntStream.Builder[] sources = new IntStream.Builder[out.length];
        Arrays.setAll(sources, rank -> IntStream.builder());
        for (int source = 0; source < out.length; source++) {
            for (int target : out[source]) {
                if (target != source) {
                    sources[target].add(source);
                }
            }
        }
        return Arrays.stream(sources).map(ranks -> ranks.build().toArray()).toArray(int[][]::new);
    }
}
