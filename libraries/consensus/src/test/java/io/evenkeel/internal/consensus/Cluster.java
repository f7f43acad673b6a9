package io.evenkeel.internal.consensus;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.guarantees.Agreement;
import io.evenkeel.internal.guarantees.Optimality;
import io.evenkeel.internal.guarantees.Optimality.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The nodes of one step and their graph, for tests to run under any rules. */
record Cluster(Graph graph, List<NodeInput> inputs) {
    static Cluster of(Topology topology, List<NodeInput> inputs) {
        return new Cluster(topology.over(names(inputs.size())), inputs);
    }

    static Cluster of(NodeInput... inputs) {
        return of(new Topology.DeBruijn(), List.of(inputs));
    }

    static Cluster of(int size, IntFunction<NodeInput> input) {
        return of(
                new Topology.DeBruijn(),
                IntStream.range(0, size).mapToObj(input).toList());
    }

    static List<String> names(int size) {
        return IntStream.range(0, size).mapToObj(rank -> "n" + rank).toList();
    }

    StepRules rules(Split split, long seed, long levelHint) {
        long total = inputs.stream()
                .mapToLong(input -> input.capacity() + input.arrivals())
                .sum();
        return StepRules.of(graph, total, split, seed, levelHint);
    }

    StepRules rules() {
        return rules(Split.EVEN, 1, 0);
    }

    List<Outcome> run(StepRules rules) {
        return InMemoryStep.run(rules, graph.neighbourhoods(), inputs);
    }

    /** Holds the outcomes to agreement and optimality. */
    List<Outcome.Agreed> verify(List<Outcome> outcomes) {
        assertThat(outcomes).hasOnlyElementsOfType(Outcome.Agreed.class);
        List<Outcome.Agreed> agreed =
                outcomes.stream().map(Outcome.Agreed.class::cast).toList();
        Agreement agreement = new Agreement();
        List<Row> rows = new ArrayList<>();
        for (int rank = 0; rank < inputs.size(); rank++) {
            NodeInput input = inputs.get(rank);
            Outcome.Agreed outcome = agreed.get(rank);
            agreement.finished(1, "n" + rank, outcome.level(), outcome.rounds());
            rows.add(new Row("n" + rank, input.capacity(), input.occupied(), input.arrivals(), outcome.workload()));
        }
        Optimality.check(rows, Quantities.DEFAULT_RESOLUTION);
        return agreed;
    }

    List<Outcome.Agreed> solve() {
        return verify(run(rules()));
    }
}
