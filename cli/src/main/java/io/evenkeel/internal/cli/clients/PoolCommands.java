package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that show and change a pool's nodes, and list its steps and what it has learned. */
public final class PoolCommands {
    private PoolCommands() {}

    /** {@code evenkeel nodes}. */
    @Command(name = "nodes", description = "List the live nodes.")
    public static final class ListNodes extends ClientCommand {
        @Override
        public Integer call() {
            return print(
                    http().get("/v1/nodes"),
                    nodes -> table(
                            Json.array(nodes.valueStream().map(ListNodes::withDevices)),
                            "id",
                            "cores",
                            "speed",
                            "memoryMb",
                            "utilisation",
                            "attempts",
                            "drained",
                            "labels",
                            "devices",
                            "reason"));
        }

        /** Such as {@code gpu=1.5/4}, for those in use and all. */
        private static ObjectNode withDevices(JsonNode node) {
            ObjectNode row = node.deepCopy();
            ObjectNode devices = row.putObject("devices");
            node.path("resources")
                    .forEachEntry((name, units) -> devices.put(
                            name,
                            node.path("resourcesInUse")
                                            .path(name)
                                            .decimalValue()
                                            .stripTrailingZeros()
                                            .toPlainString() + "/" + units));
            return row;
        }
    }

    /** {@code evenkeel drain}. */
    @Command(name = "drain", description = "Give a node no new work, and let it finish what it has.")
    public static final class Drain extends ClientCommand {
        @Parameters(paramLabel = "NODE", description = "The node's id.")
        private String node;

        @Override
        public Integer call() {
            return print(
                    http().send("POST", "/v1/nodes/" + GatewayHttp.escape(node) + "/drain", null),
                    unused -> out().println("Node " + Text.quote(node) + " gets no new work until it is resumed"));
        }
    }

    /** {@code evenkeel resume}. */
    @Command(name = "resume", description = "Give a drained node work again.")
    public static final class Resume extends ClientCommand {
        @Parameters(paramLabel = "NODE", description = "The node's id.")
        private String node;

        @Override
        public Integer call() {
            return print(
                    http().send("POST", "/v1/nodes/" + GatewayHttp.escape(node) + "/resume", null),
                    unused -> out().println("Node " + Text.quote(node) + " gets work again"));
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
