package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.time.Instant;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that read jobs. */
public final class JobCommands {
    private JobCommands() {}

    /** {@code evenkeel jobs}. */
    @Command(name = "jobs", description = "List jobs, newest first.")
    public static final class ListJobs extends ClientCommand {
        private static final int PAGE = 1000;

        @Option(names = "--state", paramLabel = "S,...", description = "Only jobs in these states.")
        private @Nullable String state;

        @Option(names = "--queue", paramLabel = "Q", description = "Only jobs of this queue.")
        private @Nullable String queue;

        @Option(names = "--batch", paramLabel = "NAME", description = "Only jobs of this batch.")
        private @Nullable String batch;

        @Option(names = "--owner", paramLabel = "USER", description = "Only jobs that this user submitted.")
        private @Nullable String owner;

        @Option(names = "--search", paramLabel = "TEXT", description = "Only jobs whose id contains this.")
        private @Nullable String search;

        @Mixin
        private SinceOption since;

        @Option(names = "--limit", paramLabel = "N", description = "The most to list; 0 for all (default: 100).")
        private int limit = 100;

        @Override
        public Integer call() {
            if (limit < 0) {
                throw new BadInputException("--limit cannot be negative");
            }
            GatewayHttp http = http();
            String filter = parameter("state", state)
                    + parameter("queue", queue)
                    + parameter("batch", batch)
                    + parameter("owner", owner)
                    + parameter("search", search)
                    + parameter("since", since.start().map(Instant::toString).orElse(null));
            ArrayNode jobs = Json.MAPPER.createArrayNode();
            String next = null;
            do {
                int size = limit == 0 ? PAGE : Math.min(PAGE, limit - jobs.size());
                JsonNode page = http.get("/v1/jobs?limit=" + size + filter + parameter("before", next));
                page.path("jobs").forEach(jobs::add);
                next = page.has("next") ? page.get("next").asText() : null;
            } while (next != null && (limit == 0 || jobs.size() < limit));
            if (next != null) {
                err().println("There are more than these " + limit + "; --limit 0 lists all.");
            }
            return print(
                    jobs, rows -> table(rows, "id", "state", "type", "queue", "node", "attempt", "moves", "reason"));
        }

        private static String parameter(String name, @Nullable String value) {
            return value == null ? "" : "&" + name + "=" + GatewayHttp.escape(value);
        }
    }

    /** {@code evenkeel job}. */
    @Command(name = "job", description = "Show one job.")
    public static final class ShowJob extends ClientCommand {
        private static final Set<String> SHOWN_APART = Set.of("output", "parentCount", "childCount");
        private static final int MOST_RELATIVES = 10;

        @Parameters(paramLabel = "ID", description = "The job's id.")
        private String id;

        @Override
        public Integer call() {
            return print(http().get("/v1/jobs/" + GatewayHttp.escape(id)), job -> {
                job.propertyStream()
                        .filter(field -> field.getValue().isValueNode()
                                && !field.getValue().isNull()
                                && !SHOWN_APART.contains(field.getKey()))
                        .forEach(field -> out().printf(
                                        "%-12s %s%n",
                                        field.getKey(),
                                        Text.printable(field.getValue().asText())));
                if (job.has("record")) {
                    JsonNode place = job.get("record");
                    out().printf(
                                    "%-12s %s-%s@%s%n",
                                    "record",
                                    place.path("topic").asText(),
                                    place.path("partition"),
                                    place.path("offset"));
                }
                printRelatives(
                        "parents", job.path("parents"), job.path("parentCount").asInt());
                printRelatives(
                        "children", job.path("children"), job.path("childCount").asInt());
                if (job.path("attempts")
                        .valueStream()
                        .anyMatch(attempt -> attempt.path("attempt").asInt() > 1)) {
                    out().println();
                    table(job.path("attempts"), "task", "attempt", "node", "outcome", "startedAt", "endedAt", "reason");
                }
                if (job.path("tasks").asInt() > 1) {
                    out().println();
                    table(
                            job.path("taskStatuses"),
                            "task",
                            "state",
                            "node",
                            "attempt",
                            "runMs",
                            "exitStatus",
                            "reason");
                } else if (job.has("output")) {
                    out().println("output");
                    job.get("output")
                            .asText()
                            .lines()
                            .forEach(line -> out().println("  " + Text.printable(line.replace('\t', ' '))));
                }
            });
        }

        private void printRelatives(String heading, JsonNode jobs, int count) {
            if (count > 0) {
                String some = jobs.valueStream()
                        .limit(MOST_RELATIVES)
                        .map(job -> job.path("id").asText() + " ("
                                + job.path("state").asText("unknown") + ")")
                        .collect(Collectors.joining(", "));
                out().printf(
                                "%-12s %s%s%n",
                                heading,
                                Text.printable(some),
                                count > MOST_RELATIVES ? " and " + (count - MOST_RELATIVES) + " more" : "");
            }
        }
    }
}
