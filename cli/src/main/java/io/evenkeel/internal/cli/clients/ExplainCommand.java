package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.simulator.steps.StepReplay;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code evenkeel explain}. */
@Command(
        name = "explain",
        description = "Show each node's inputs and result in a step, and replay the step to confirm them.")
public final class ExplainCommand extends ClientCommand {
    @Parameters(paramLabel = "STEP", description = "The step's number.")
    private long number;

    @Override
    public Integer call() {
        ObjectNode step = (ObjectNode) http().get("/v1/steps/" + number);
        StepReplay replay = StepReplay.of(step);
        step.put("replay", States.name(replay.verdict())).put("replayDetail", replay.detail());
        print(step, unused -> {
            table(
                    Json.array(Stream.of(step)),
                    "step",
                    "state",
                    "openedAt",
                    "level",
                    "rounds",
                    "passes",
                    "durationMs",
                    "assigned",
                    "reason");
            out().println();
            table(
                    step.path("participants"),
                    "node",
                    "rank",
                    "capacity",
                    "occupied",
                    "arrivals",
                    "workload",
                    "utilisation");
            out().println();
            if (step.has("feed")) {
                out().println(Text.printable("The step levelled the direct feed %s, and moved %s."
                        .formatted(
                                step.path("feed").asText(),
                                Plurals.count(step.path("assigned").asLong(), "slot"))));
                if (!step.path("moves").isEmpty()) {
                    table(step.path("moves"), "partition", "from", "to", "work", "reason", "slots");
                }
                out().println();
            }
            out().println(Text.printable("Replay: " + replay.detail()));
        });
        return replay.verdict() == StepReplay.Verdict.DIFFERS ? 1 : 0;
    }
}
