package io.evenkeel.internal.simulator.steps;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.consensus.InMemoryStep;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.util.List;

/** Runs a step again from the inputs in its records, and compares the result with what the nodes published. */
public record StepReplay(Verdict verdict, String detail) {
    /**
     * The result of the comparison. It is {@code INCOMPLETE} if the topics no longer hold all of the step's records.
     */
    public enum Verdict {
        CONFIRMED,
        DIFFERS,
        INCOMPLETE
    }

    /** Replays a step from the response to {@code GET /v1/steps/{step}}. */
    public static StepReplay of(JsonNode step) {
        List<JsonNode> nodes = step.path("participants").valueStream().toList();
        long complete = nodes.stream().filter(node -> node.has("workload")).count();
        if (complete == 0 || complete != step.path("nodes").asInt()) {
            return new StepReplay(
                    Verdict.INCOMPLETE,
                    "not possible; the topics hold the inputs of %d of its %s"
                            .formatted(
                                    complete, Plurals.count(step.path("nodes").asInt(), "node")));
        }
        List<Outcome> outcomes = InMemoryStep.run(
                rules(step.path("rules")),
                nodes.stream()
                        .map(node -> new Neighbourhood(
                                node.path("rank").asInt(),
                                ranks(node.path("inNeighbours")),
                                ranks(node.path("outNeighbours"))))
                        .toList(),
                nodes.stream()
                        .map(node -> new NodeInput(
                                node.path("capacity").asLong(),
                                node.path("occupied").asLong(),
                                node.path("arrivals").asLong()))
                        .toList());
        for (int rank = 0; rank < nodes.size(); rank++) {
            JsonNode node = nodes.get(rank);
            Outcome published = new Outcome.Agreed(
                    node.path("levelParts").asLong(),
                    node.path("workload").asLong(),
                    node.path("rounds").asInt(),
                    node.path("passes").asInt());
            if (!published.equals(outcomes.get(rank))) {
                return new StepReplay(
                        Verdict.DIFFERS,
                        "node %s published %s, and the replay gives %s"
                                .formatted(Text.quote(node.path("node").asText()), published, outcomes.get(rank)));
            }
        }
        return new StepReplay(
                Verdict.CONFIRMED, "confirmed; every node reaches the same level and workload in the same round");
    }

    private static StepRules rules(JsonNode rules) {
        return new StepRules(
                rules.path("seed").asLong(),
                rules.path("resolution").asLong(),
                rules.path("tokenFactor").asLong(),
                Split.valueOf(rules.path("split").asText()),
                rules.path("diameter").asInt(),
                rules.path("votePeriod").asInt(),
                rules.path("tolerance").asInt(),
                rules.path("roundLimit").asInt(),
                rules.path("levelHint").asLong());
    }

    private static int[] ranks(JsonNode array) {
        return array.valueStream().mapToInt(JsonNode::asInt).toArray();
    }
}
