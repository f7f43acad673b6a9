package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Json;
import java.time.Instant;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The commands that show a pool's usage, the size that it needs, its steps and what it has learned. */
public final class PoolCommands {
    private PoolCommands() {}

    /** {@code evenkeel usage}. */
    @Command(name = "usage", description = "Show what each queue has used on each day; by default over the last 7.")
    public static final class ShowUsage extends ClientCommand {
        @Mixin
        private SinceOption since;

        @Option(names = "--queue", paramLabel = "Q", description = "Only this queue.")
        private @Nullable String queue;

        @Override
        public Integer call() {
            String query = "?since=" + since.start().map(Instant::toString).orElse("7d")
                    + (queue == null ? "" : "&queue=" + GatewayHttp.escape(queue));
            return print(
                    http().get("/v1/usage" + query),
                    days -> table(
                            Json.array(days.valueStream().map(ShowUsage::rounded)),
                            "day",
                            "queue",
                            "tasks",
                            "coreSeconds",
                            "resourceSeconds"));
        }

        private static JsonNode rounded(JsonNode day) {
            ObjectNode row = day.deepCopy();
            ObjectNode resources = row.putObject("resourceSeconds");
            day.path("resourceSeconds")
                    .forEachEntry((name, seconds) -> resources.put(name, Columns.decimal(seconds.asDouble(), 1)));
            return row.put(
                    "coreSeconds", Columns.decimal(day.path("coreSeconds").asDouble(), 1));
        }
    }

    /** {@code evenkeel scale}. */
    @Command(name = "scale", description = "Show how many cores and nodes the waiting work asks for.")
    public static final class ShowScale extends ClientCommand {
        @Override
        public Integer call() {
            return print(
                    http().get("/v1/scale"),
                    scale -> table(
                            Json.array(Stream.of(scale)),
                            "nodes",
                            "cores",
                            "coresInUse",
                            "coresNeeded",
                            "coresWanted",
                            "nodesWanted"));
        }
    }

    /** {@code evenkeel kinds}. */
    @Command(name = "kinds", description = "Show what has been learned of each kind's run time, and how wrong it is.")
    public static final class ListKinds extends ClientCommand {
        @Override
        public Integer call() {
            return print(
                    http().get("/v1/kinds"),
                    kinds -> table(
                            kinds, "kind", "samples", "estimate", "error", "costFactor", "costError", "costsUsed"));
        }
    }

    /** {@code evenkeel steps}. */
    @Command(name = "steps", description = "List recent steps, newest first.")
    public static final class ListSteps extends ClientCommand {
        @Option(names = "--limit", paramLabel = "N", description = "The most to list (default: 20).")
        private int limit = 20;

        @Override
        public Integer call() {
            return print(
                    http().get("/v1/steps?limit=" + limit),
                    steps -> table(
                            steps,
                            "step",
                            "state",
                            "openedAt",
                            "nodes",
                            "level",
                            "rounds",
                            "passes",
                            "durationMs",
                            "assigned",
                            "reason"));
        }
    }
}
