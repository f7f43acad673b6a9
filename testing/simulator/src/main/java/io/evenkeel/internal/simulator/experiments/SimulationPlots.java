package io.evenkeel.internal.simulator.experiments;

import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.simulator.paper.Trial;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The paper's two figures, drawn from this implementation. */
public final class SimulationPlots {
    private static final int EXAMPLE_NODES = 200;
    private static final double EXAMPLE_DENSITY = 0.5;

    private SimulationPlots() {}

    /**
     * Plots the mean number of rounds against the pool's size, from the rows that {@link PaperExperiment#run} returned.
     */
    public static Chart rounds(List<ObjectNode> rows) {
        List<Chart.Series> lines = new ArrayList<>(List.of(
                line("Evenkeel, stopped", rows, "/meanRounds"), line("Evenkeel, last settled", rows, "/lastSettled")));
        if (rows.get(0).has("paper")) {
            lines.addAll(List.of(
                    line("paper, stopped", rows, "/paper/meanRounds"),
                    line("paper, last settled", rows, "/paper/lastSettled")));
        }
        return Chart.lines("Mean rounds on the paper's workload", "nodes", true, lines);
    }

    /** The paper's example, under its settings and under the defaults. */
    public static Chart example(long seed) {

        List<Chart.Series> estimates = new ArrayList<>();
        Trial.asInThePaper(EXAMPLE_NODES, EXAMPLE_DENSITY, seed, tracing("paper", estimates));
        Trial.withDefaults(EXAMPLE_NODES, seed, tracing("Evenkeel", estimates));
        return Chart.lines("Each of 200 nodes' estimate of the level, in percent", "round", false, estimates);
    }

    private static Chart.Series line(String name, List<ObjectNode> rows, String pointer) {
        return new Chart.Series(
                name,
                rows.stream()
                        .collect(toMap(
                                row -> row.get("nodes").asInt(),
                                row -> row.at(pointer).asDouble(),
                                (first, again) -> first,
                                TreeMap::new)));
    }

    private static Trial.Observer tracing(String name, List<Chart.Series> lines) {
        int first = lines.size();
        IntStream.range(0, EXAMPLE_NODES).forEach(node -> lines.add(new Chart.Series(name, new TreeMap<>())));
        return (node, round, level) -> {
            if (!Double.isNaN(level)) {
                lines.get(first + node).points().put(round, 100 * level);
            }
        };
    }
}
