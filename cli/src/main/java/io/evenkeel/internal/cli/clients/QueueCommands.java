package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Rate;
import io.evenkeel.internal.text.Text;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel queue}, and the listing of queues. */
@Command(
        name = "queue",
        description = "Pause, resume, weigh or limit a queue.",
        subcommands = {QueueCommands.Pause.class, QueueCommands.Resume.class, QueueCommands.Configure.class})
public final class QueueCommands {
    /** {@code evenkeel queues}. */
    @Command(name = "queues", description = "List the queues, with their settings and their shares of the pool.")
    public static final class ListQueues extends ClientCommand {
        @Override
        public Integer call() {
            return print(http().get("/v1/queues"), queues -> show(this, queues));
        }
    }

    private abstract static class Change extends ClientCommand {
        @Parameters(paramLabel = "QUEUE", description = "The queue's name.")
        private String queue;

        abstract ObjectNode settings();

        @Override
        public Integer call() {
            BadInputException.checking("", () -> Text.requireName("the queue's name", queue));
            return print(http().send("PATCH", "/v1/queues/" + GatewayHttp.escape(queue), settings()), now -> {
                if (now.path("done").asBoolean()) {
                    show(this, Json.array(Stream.of(now)));
                } else {
                    out().println("The change is recorded, and takes effect once a gateway is active");
                }
            });
        }
    }

    @Command(name = "pause", description = "Start none of a queue's tasks. Those that run go on.")
    static final class Pause extends Change {
        @Override
        ObjectNode settings() {
            return Json.object().put("paused", true);
        }
    }

    @Command(name = "resume", description = "Start a paused queue's tasks again.")
    static final class Resume extends Change {
        @Override
        ObjectNode settings() {
            return Json.object().put("paused", false);
        }
    }

    @Command(name = "set", description = "Change a queue's weight or limits, durably. Those not given stay.")
    static final class Configure extends Change {
        @Option(
                names = "--weight",
                paramLabel = "N",
                description = "Its share against the others; 'default' for the gateway's.")
        private @Nullable String weight;

        @Option(
                names = "--max-running",
                paramLabel = "N",
                description = "The most tasks on nodes; 'none' or 0 for no limit.")
        private @Nullable String maxRunning;

        @Option(
                names = "--max-cores",
                paramLabel = "N",
                description = "The most cores that they take; 'none' or 0 for no limit.")
        private @Nullable String maxCores;

        @Option(
                names = "--rate",
                paramLabel = "N/s",
                description = "The most starts, also with /m or /h; 'none' or 0 for no limit.")
        private @Nullable String rate;

        @Override
        ObjectNode settings() {
            ObjectNode settings = Json.object();
            if (weight != null) {
                settings.put("weight", number("--weight", weight, 1, "default"));
            }
            if (maxRunning != null) {
                settings.put("maxRunning", number("--max-running", maxRunning, 0, "none"));
            }
            if (maxCores != null) {
                settings.put("maxCores", number("--max-cores", maxCores, 0, "none"));
            }
            if (rate != null) {
                String given = rate;
                settings.put(
                        "rate",
                        given.equals("none") || given.equals("0")
                                ? 0
                                : BadInputException.checking(
                                        "--rate", () -> Rate.parse(given).perSecond()));
            }
            if (settings.isEmpty()) {
                throw new BadInputException("say what to set: --weight, --max-running, --max-cores or --rate");
            }
            return settings;
        }

        /** Null for the word that clears the setting. */
        private static @Nullable Integer number(String option, String text, int least, String clearing) {
            if (text.equals(clearing)) {
                return null;
            }
            if (!text.matches("\\d{1,9}") || Integer.parseInt(text) < least) {
                throw new BadInputException("%s must be a whole number from %d to 999999999, or '%s', not %s"
                        .formatted(option, least, clearing, Text.quote(text)));
            }
            return Integer.valueOf(text);
        }
    }

    private static void show(ClientCommand command, JsonNode queues) {
        command.table(
                Json.array(queues.valueStream().map(QueueCommands::withRateInWords)),
                "queue",
                "paused",
                "weight",
                "maxRunning",
                "maxCores",
                "queued",
                "assigned",
                "running",
                "runningCores",
                "waitingCores",
                "share",
                "entitlement",
                "rate");
    }

    private static JsonNode withRateInWords(JsonNode queue) {
        ObjectNode row = queue.deepCopy();
        return queue.has("rate") ? row.put("rate", Rate.format(queue.get("rate").asDouble())) : row;
    }
}
