package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import java.util.List;
import java.util.function.Consumer;

/** Runs a whole step in one thread, with no network. The result is the one that Kafka would give. */
public final class InMemoryStep {
    private InMemoryStep() {}

    /** Returns each node's outcome. All lists are in order of rank. */
    public static List<Outcome> run(StepRules rules, List<Neighbourhood> places, List<NodeInput> inputs) {
        return run(rules, places, inputs, message -> {});
    }

    /** Returns each node's outcome, and shows every message to an observer. All lists are in order of rank. */
    public static List<Outcome> run(
            StepRules rules, List<Neighbourhood> places, List<NodeInput> inputs, Consumer<RoundMessage> observer) {
        RoundMessage[] sent = new RoundMessage[places.size()];
        Consumer<RoundMessage> outbox = observer.andThen(message -> sent[message.sender()] = message);
        List<ConsensusNode> nodes = places.stream()
                .map(place -> ConsensusNode.start(rules, place, inputs.get(place.rank()), outbox))
                .toList();
        // Each node receives a whole round at once. Delivering one message at a time to all its recipients would cause
        // a CPU cache miss on every edge.
        boolean moved = true;
        while (moved) {
            moved = false;
            RoundMessage[] round = sent.clone();
            for (Neighbourhood place : places) {
                ConsensusNode node = nodes.get(place.rank());
                for (int sender : place.in()) {
                    moved |= round[sender] != null && node.receive(round[sender]);
                }
            }
        }
        return nodes.stream()
                .map(node -> node.outcome()
                        .orElseGet(() -> new Outcome.Failed("a neighbour failed in round " + node.round())))
                .toList();
    }
}
