package io.evenkeel.internal.simulator.steps;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.consensus.InMemoryStep;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.EvenkeelException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The result of a step, however it was run. The level is in parts per million. */
public record Plan(long level, int rounds, int passes, Map<String, Long> workloads) {
    /** Runs the table's step in memory, without Kafka, as the first step of a pool with these settings. */
    public static Plan inMemory(StepTable table, StepSettings settings, Graph graph) {
        List<String> names = table.names();
        StepRules rules =
                settings.rules(1, graph, table.sum().capacity() + table.sum().arrivals(), 0);
        List<Outcome> outcomes = InMemoryStep.run(
                rules, graph.neighbourhoods(), names.stream().map(table::input).toList());
        Map<String, Long> workloads = new HashMap<>();
        for (int rank = 0; rank < names.size(); rank++) {
            if (outcomes.get(rank) instanceof Outcome.Failed failed) {
                throw new EvenkeelException("the step failed: " + failed.reason());
            }
            workloads.put(names.get(rank), ((Outcome.Agreed) outcomes.get(rank)).workload());
        }
        Outcome.Agreed any = (Outcome.Agreed) outcomes.get(0);
        return new Plan(any.level(), any.rounds(), any.passes(), workloads);
    }

    public void printJson(StepTable table, PrintWriter out) {
        ObjectNode json = Json.object()
                .put("level", BigDecimal.valueOf(share()).stripTrailingZeros())
                .put("rounds", rounds)
                .put("passes", passes)
                .put("deferred", table.deferred());
        json.set(
                "allocations",
                Json.array(table.nodes().keySet().stream()
                        .map(name -> Json.object().put("node", name).put("workload", workload(name)))));
        out.println(json);
    }

    public void printText(StepTable table, PrintWriter out) {
        Columns columns = new Columns("node", "capacity", "busy", "arrivals", "workload", "utilisation");
        table.nodes()
                .forEach((name, input) -> columns.add(
                        name,
                        input.capacity(),
                        input.occupied(),
                        input.arrivals(),
                        workload(name),
                        input.capacity() == 0
                                ? "-"
                                : Columns.percent((double) (input.occupied() + workload(name)) / input.capacity())));
        columns.print(out);
        out.printf(
                "%nlevel %s, rounds %d, passes %d, deferred %d%n",
                Columns.percent(share()), rounds, passes, table.deferred());
    }

    private double share() {
        return (double) level / Quantities.DEFAULT_RESOLUTION;
    }

    private long workload(String name) {
        return requireNonNull(workloads.get(name));
    }
}
