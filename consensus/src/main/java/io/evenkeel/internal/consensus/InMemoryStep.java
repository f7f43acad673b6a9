package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/** Runs a whole step in one thread, over a network that is a queue. The result is the one that Kafka would give. */
public final class InMemoryStep {
    private InMemoryStep() {}

    /** Returns each node's outcome. All lists are in order of rank. */
    public static List<Outcome> run(StepRules rules, List<Neighbourhood> places, List<NodeInput> inputs) {
        return run(rules, places, inputs, message -> {});
    }

    /** Likewise, and shows every message to an observer. */
    public static List<Outcome> run(
            StepRules rules, List<Neighbourhood> places, List<NodeInput> inputs, Consumer<RoundMessage> observer) {
        Queue<RoundMessage> network = new ArrayDeque<>();
        List<ConsensusNode> nodes = new ArrayList<>(places.size());
        for (Neighbourhood place : places) {
            nodes.add(ConsensusNode.start(rules, place, inputs.get(place.rank()), network::add));
        }
        for (RoundMessage message = network.poll(); message != null; message = network.poll()) {
            observer.accept(message);
            for (int recipient : message.recipients()) {
                nodes.get(recipient).receive(message);
            }
        }
        return nodes.stream()
                .map(node -> node.outcome()
                        .orElseGet(() -> new Outcome.Failed("a neighbour failed in round " + node.round())))
                .toList();
    }
}
