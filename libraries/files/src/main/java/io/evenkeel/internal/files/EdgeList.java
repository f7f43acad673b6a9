package io.evenkeel.internal.files;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.graph.Topology;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** A user's graph: a table with the columns {@code from} and {@code to}, one directed edge in each row. */
public final class EdgeList {
    /** An edge, and the two nodes that it may add, here and in the graph that is built from them. */
    private static final int BYTES_PER_EDGE = 400;

    private EdgeList() {}

    /** Every node that the file names is a key of the result. Refuses a graph that is not strongly connected. */
    public static Topology.Edges read(TextFile file) {
        Map<String, Set<String>> targets = new TreeMap<>();
        Names names = new Names(file);
        Table.read(file, List.of("from", "to"), List.of()).forEachRow(row -> {
            String from = row.name("from");
            String to = row.name("to");
            file.keep(BYTES_PER_EDGE + 2L * (from.length() + to.length()));
            for (String node : List.of(from, to)) {
                names.note(row.place(), "node", node);
                targets.computeIfAbsent(node, unused -> new TreeSet<>());
            }
            requireNonNull(targets.get(from)).add(to);
        });
        Topology.Edges edges = new Topology.Edges(targets);
        BadInputException.checking(file.toString(), () -> edges.over(List.copyOf(targets.keySet())));
        return edges;
    }
}
