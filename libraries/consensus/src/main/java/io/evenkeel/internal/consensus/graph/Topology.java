package io.evenkeel.internal.consensus.graph;

import static java.util.stream.Collectors.toMap;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.apache.commons.rng.sampling.ArraySampler;

/** A recipe for the graph over whichever nodes take part in a step. */
public sealed interface Topology {
    /** The out-degree of the de Bruijn and the random graphs, where there are that many nodes. */
    int DEFAULT_DEGREE = 32;

    /**
     * The graph in which {@code names.get(rank)} has that rank.
     *
     * @throws IllegalArgumentException if it would not be strongly connected, or is beyond a limit
     */
    Graph over(List<String> names);

    /** The default: few neighbours, and the least diameter that they allow. */
    record DeBruijn() implements Topology {
        @Override
        public Graph over(List<String> names) {
            return new DeBruijnGraph(names.size(), Math.min(names.size(), DEFAULT_DEGREE));
        }
    }

    /** Everyone hears everyone. */
    record Complete() implements Topology {
        @Override
        public Graph over(List<String> names) {
            if (names.size() > Graph.MAX_DEGREE) {
                throw new IllegalArgumentException("a complete graph is limited to %d nodes, and there are %d"
                        .formatted(Graph.MAX_DEGREE, names.size()));
            }
            return new DeBruijnGraph(names.size(), names.size());
        }
    }

    /** Each node hears only the one before it. */
    record Ring() implements Topology {
        @Override
        public Graph over(List<String> names) {
            return new ListedGraph(names, rank -> IntStream.of((rank + 1) % names.size()));
        }
    }

    /** A random cycle through all nodes, which connects them, and random edges up to the degree. */
    record Seeded(long seed, int degree) implements Topology {
        @Override
        public Graph over(List<String> names) {
            int size = names.size();
            UniformRandomProvider random = new SplitMix64(seed);
            int[] cycle = ArraySampler.shuffle(random, IntStream.range(0, size).toArray());
            int[] successor = new int[size];
            for (int i = 0; i < size; i++) {
                successor[cycle[i]] = cycle[(i + 1) % size];
            }
            return new ListedGraph(
                    names,
                    rank -> IntStream.concat(
                            IntStream.of(successor[rank]), random.ints(Math.min(degree, size) - 1L, 0, size)));
        }
    }

    /** The paper's graphs: each edge is there with this chance. It may well not be strongly connected. */
    record Dense(long seed, double density) implements Topology {
        @Override
        public Graph over(List<String> names) {
            UniformRandomProvider random = new SplitMix64(seed);
            return new ListedGraph(
                    names, rank -> IntStream.range(0, names.size()).filter(target -> random.nextDouble() < density));
        }
    }

    /** The user's own edges, as the out-neighbours of each name. Edges to absent nodes are left out. */
    record Edges(Map<String, Set<String>> targets) implements Topology {
        @Override
        public Graph over(List<String> names) {
            Map<String, Integer> ranks =
                    IntStream.range(0, names.size()).boxed().collect(toMap(names::get, rank -> rank));
            return new ListedGraph(
                    names,
                    rank -> targets.getOrDefault(names.get(rank), Set.of()).stream()
                            .mapToInt(name -> ranks.getOrDefault(name, rank)));
        }
    }
}
