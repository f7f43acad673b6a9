package io.evenkeel.internal.simulator.paper;

import io.evenkeel.internal.consensus.InMemoryStep;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.consensus.graph.Topology;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The result of one step on the paper's workload: capacities alternate between 100 and 300, and loads are random from 1
 * to 100.
 *
 * @param rounds the number of rounds until the nodes stopped or gave up
 * @param settled statistics, over the nodes, of the round from which a node's estimate stayed within {@code 1 /
 *     RESOLUTION} of the true level
 */
public record Trial(boolean agreed, int rounds, IntSummaryStatistics settled, int neighbours, double millis) {
    public static final int RESOLUTION = 1000;

    /** With the paper's stop rule, a mean close to a whole number can take thousands of rounds. */
    public static final int PAPER_ROUND_LIMIT = 200;

    private static final int MAX_DRAWS = 10_000;

    /** Receives each node's estimate of the level, as a fraction, after each round. Round 0 is the start. */
    public interface Observer {
        void estimate(int node, int round, double level);
    }

    public static Trial withDefaults(int nodes, long seed, Observer observer) {
        Graph graph = new Topology.DeBruijn().over(names(nodes));
        List<NodeInput> inputs = workload(nodes, seed);
        long total = inputs.stream()
                .mapToLong(input -> input.capacity() + input.arrivals())
                .sum();
        return run(graph, inputs, StepRules.of(graph, total, Split.EVEN, seed, 0, RESOLUTION), observer);
    }

    /**
     * Runs a step with the paper's settings: the random split, no token factor, and a graph in which each edge exists
     * with probability {@code density}. The nodes vote every D rounds, where D is the graph's diameter, and stop when
     * their estimates differ by at most 1.
     */
    public static Trial asInThePaper(int nodes, double density, long seed, Observer observer) {
        Graph graph = connectedGraph(nodes, density, seed);
        return run(
                graph,
                workload(nodes, seed),
                new StepRules(
                        seed, RESOLUTION, 1, Split.RANDOM, graph.diameter(), graph.diameter(), 1, PAPER_ROUND_LIMIT, 0),
                observer);
    }

    private static Trial run(Graph graph, List<NodeInput> inputs, StepRules rules, Observer observer) {
        double level = (double) inputs.stream().mapToLong(NodeInput::arrivals).sum()
                / inputs.stream().mapToLong(NodeInput::capacity).sum();
        List<Neighbourhood> places = graph.neighbourhoods();
        int[] settledAt = new int[inputs.size()];
        long start = System.nanoTime();
        List<Outcome> outcomes = InMemoryStep.run(rules, places, inputs, sent -> {
            // Nothing is occupied, so there is one lane, and a record holds all that its sender had.
            double estimate = (double) sent.mass()[0] / sent.tokens()[0] / RESOLUTION;
            observer.estimate(sent.sender(), sent.round() - 1, estimate);
            if (Math.abs(estimate - level) * RESOLUTION > 1) {
                settledAt[sent.sender()] = sent.round();
            }
        });
        double millis = (System.nanoTime() - start) / 1e6;
        int neighbours =
                places.stream().mapToInt(place -> place.out().length).max().orElseThrow();
        IntSummaryStatistics settled = Arrays.stream(settledAt).summaryStatistics();
        return outcomes.get(0) instanceof Outcome.Agreed agreed
                ? new Trial(true, agreed.rounds(), settled, neighbours, millis)
                : new Trial(false, rules.roundLimit(), settled, neighbours, millis);
    }

    private static Graph connectedGraph(int nodes, double density, long seed) {
        if (density * nodes > 0.9 * Graph.MAX_DEGREE) {
            throw new IllegalArgumentException("%d nodes at that density are beyond the limit of %d neighbours"
                    .formatted(nodes, Graph.MAX_DEGREE));
        }
        for (int draw = 0; draw < MAX_DRAWS; draw++) {
            try {
                return new Topology.Dense(StepRules.deriveSeed(seed, draw), density).over(names(nodes));
            } catch (IllegalArgumentException notConnected) {
                // Draw another.
            }
        }
        throw new IllegalArgumentException(
                "no graph of " + nodes + " nodes at that density was strongly connected; raise it");
    }

    public static List<NodeInput> workload(int nodes, long seed) {
        Random random = new Random(seed);
        return IntStream.range(0, nodes)
                .mapToObj(rank -> new NodeInput(rank % 2 == 0 ? 100 : 300, 0, random.nextInt(1, 101)))
                .toList();
    }

    private static List<String> names(int nodes) {
        return IntStream.range(0, nodes).mapToObj(String::valueOf).toList();
    }
}
