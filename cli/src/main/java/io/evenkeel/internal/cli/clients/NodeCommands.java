package io.evenkeel.internal.cli.clients;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that list, drain and resume nodes. */
public final class NodeCommands {
    private NodeCommands() {}

    /** {@code evenkeel nodes}. */
    @Command(name = "nodes", description = "List the live nodes, and those that have left lately.")
    public static final class ListNodes extends ClientCommand {
        @Option(names = "--departed", description = "List only the nodes that have left in the last day.")
        private boolean departed;

        @Override
        public Integer call() {
            if (departed) {
                return print(departures(), this::showDepartures);
            }
            return print(http().get("/v1/nodes"), nodes -> {
                table(
                        Json.array(nodes.valueStream().map(ListNodes::row)),
                        "id",
                        "cores",
                        "speed",
                        "memoryMb",
                        "utilisation",
                        "attempts",
                        "drained",
                        "version",
                        "labels",
                        "devices",
                        "reason");
                JsonNode left = departures();
                if (!left.isEmpty()) {
                    out().printf("%nThese have left lately:%n");
                    showDepartures(left);
                }
            });
        }

        /** An older gateway ignores the parameter, and answers with the live nodes. */
        private JsonNode departures() {
            return Json.array(
                    http().get("/v1/nodes?departed=true").valueStream().filter(node -> node.has("leftAt")));
        }

        private void showDepartures(JsonNode nodes) {
            table(nodes, "id", "version", "leftAt", "reason");
        }

        /** Devices are shown as {@code gpu=1.5/4}, for those in use and all. */
        private static ObjectNode row(JsonNode node) {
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
            return row.put("version", node.path("version").asText("<0.3.0"));
        }
    }

    private abstract static class Change extends ClientCommand {
        @Parameters(paramLabel = "NODE", arity = "1..*", description = "The nodes' ids.")
        List<String> nodes;

        /**
         * Posts the action for each node. Returns an array of the answers, or the answer alone if there is one node.
         */
        JsonNode send(String action) {
            GatewayHttp http = http();
            if (action.equals("drain") && nodes.size() > 1) {
                Set<String> live = http.get("/v1/nodes")
                        .valueStream()
                        .map(node -> node.path("id").asText())
                        .collect(toSet());
                // The gateway refuses an id that is neither live nor drained. Send the ids that are not live first, so
                // that a typo fails before any node is drained.
                nodes = nodes.stream()
                        .sorted(Comparator.comparing(live::contains))
                        .toList();
            }
            ArrayNode answers = Json.array(nodes.stream()
                    .distinct()
                    .map(node -> http.send("POST", "/v1/nodes/" + GatewayHttp.escape(node) + "/" + action, null)));
            return nodes.size() == 1 ? answers.get(0) : answers;
        }

        void say(String outcome) {
            nodes.stream().distinct().forEach(node -> out().println("Node " + Text.quote(node) + " " + outcome));
        }
    }

    /** {@code evenkeel drain}. */
    @Command(name = "drain", description = "Give nodes no new work, and let them finish what they have.")
    public static final class Drain extends Change {
        private static final Duration PAUSE = Duration.ofMillis(200);

        @Option(names = "--wait", description = "Return only once they are idle, or have left the pool.")
        private boolean waits;

        @Override
        public Integer call() throws InterruptedException {
            JsonNode answer = send("drain");
            if (waits) {
                awaitIdle();
            }
            return print(
                    answer, unused -> say((waits ? "is idle, and " : "") + "gets no new work until it is resumed"));
        }

        /** Waits until the nodes are idle or have left the pool, even across a failover of the gateway. */
        private void awaitIdle() throws InterruptedException {
            GatewayHttp http = http();
            List<String> told = List.of();
            for (List<String> busy = stillBusy(http); !busy.isEmpty(); busy = stillBusy(http)) {
                if (!busy.equals(told)) {
                    err().println("Waiting for "
                            + busy.stream().map(Text::quote).collect(joining(", ")));
                    told = busy;
                }
                Thread.sleep(PAUSE.toMillis());
            }
        }

        private List<String> stillBusy(GatewayHttp http) {
            try {
                return http.get("/v1/nodes?complete=true")
                        .valueStream()
                        .filter(node -> nodes.contains(node.path("id").asText()) && !isDrainedAndIdle(node))
                        .map(node -> node.path("id").asText())
                        .toList();
            } catch (GatewayException e) {
                if (e.status() != 0 && e.status() != HttpURLConnection.HTTP_UNAVAILABLE) {
                    throw e;
                }
                return nodes;
            }
        }

        /** An older gateway sends no {@code idle} field, so a node then counts as idle if it has no attempts. */
        private static boolean isDrainedAndIdle(JsonNode node) {
            return node.path("drained").asBoolean()
                    && node.path("idle").asBoolean(node.path("attempts").asInt() == 0);
        }
    }

    /** {@code evenkeel resume}. */
    @Command(name = "resume", description = "Give drained nodes work again.")
    public static final class Resume extends Change {
        @Override
        public Integer call() {
            return print(send("resume"), unused -> say("gets work again"));
        }
    }
}
