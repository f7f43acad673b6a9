package io.evenkeel.internal.simulator.steps;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.text.Text;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** The input of {@code plan}: one row for each node, in the file's order. */
public record StepTable(Map<String, NodeInput> nodes) {
    private static final List<String> COLUMNS = List.of("node", "capacity", "busy", "arrivals");
    private static final int MAX_NODES = 100_000;

    public static StepTable read(TextFile file) {
        Rows rows = new Rows();
        Table.read(file, COLUMNS, List.of()).forEachRow(rows::add);
        if (rows.sum.capacity() == 0) {
            throw file.fault("row " + rows.last + ": no capacity at all: it is 0 here and in every row above");
        }
        return new StepTable(rows.nodes);
    }

    /** Returns the nodes' names, in the order in which a gateway ranks them. */
    public List<String> names() {
        return nodes.keySet().stream().sorted().toList();
    }

    public NodeInput input(String name) {
        return requireNonNull(nodes.get(name));
    }

    public NodeInput sum() {
        return new NodeInput(sum(NodeInput::capacity), sum(NodeInput::occupied), sum(NodeInput::arrivals));
    }

    /** The arriving work for which there is no free capacity anywhere. */
    long deferred() {
        return Math.max(0, sum(NodeInput::arrivals) - sum(input -> Math.max(0, input.capacity() - input.occupied())));
    }

    private long sum(ToLongFunction<NodeInput> column) {
        return nodes.values().stream().mapToLong(column).sum();
    }

    /** The rows that have been read so far. */
    private static final class Rows {
        private final Map<String, NodeInput> nodes = new LinkedHashMap<>();
        private final Map<String, Long> rowOf = new HashMap<>();
        private NodeInput sum = new NodeInput(0, 0, 0);
        private long last;

        void add(Table.Row row) {
            String name = row.name("node");
            NodeInput input =
                    new NodeInput(row.wholeNumber("capacity"), row.wholeNumber("busy"), row.wholeNumber("arrivals"));
            last = row.number();
            if (row.isTotal("node", () -> input.equals(sum))) {
                return;
            }
            Long earlier = rowOf.putIfAbsent(name, row.number());
            if (earlier != null) {
                throw row.fault("the node " + Text.quote(name) + " is repeated; it is also in row " + earlier);
            }
            long room = Quantities.MAX_TOTAL_WORK - sum.capacity() - sum.arrivals();
            if (input.capacity() > room
                    || input.arrivals() > room - input.capacity()
                    || input.occupied() > Quantities.MAX_TOTAL_WORK) {
                throw row.fault("the values would overflow: the limit is " + Quantities.MAX_TOTAL_WORK
                        + ", for busy and for all capacities and arrivals together");
            }
            if (nodes.size() == MAX_NODES) {
                throw row.fault("more than the limit of " + MAX_NODES + " nodes");
            }
            nodes.put(name, input);
            sum = new NodeInput(
                    sum.capacity() + input.capacity(),
                    sum.occupied() + input.occupied(),
                    sum.arrivals() + input.arrivals());
        }
    }
}
