package io.evenkeel.internal.cli.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.BatchStatus;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How a batch, or any other set of jobs, is put into words. */
final class Outcomes {
    private Outcomes() {}

    /** Such as "3 running, 5 succeeded, 1 failed, 0 cancelled". */
    static String counts(JsonNode counts) {
        StringJoiner line = new StringJoiner(", ");
        Stream.of("queued", "assigned", "running")
                .filter(state -> counts.path(state).asInt() > 0)
                .forEach(state -> line.add(counts.path(state) + " " + state));
        int needless = counts.path("needless").asInt();
        line.add(counts.path("succeeded") + " succeeded")
                .add(counts.path("failed") + " failed")
                .add((counts.path("cancelled").asInt() - needless) + " cancelled");
        return needless == 0 ? line.toString() : line + ", " + needless + " not needed";
    }

    static void printFailures(JsonNode groups, PrintWriter out) {
        for (JsonNode group : groups) {
            int count = group.path("count").asInt();
            int cancelled = group.path("cancelled").asInt();
            JsonNode ids = group.path("ids");
            out.println(Text.printable("%s %s: %s"
                    .formatted(
                            Plurals.count(count, "job"),
                            group.path("state").asText(),
                            group.path("reason").asText())));
            out.println("  "
                    + ids.valueStream().map(id -> Text.printable(id.asText())).collect(Collectors.joining(", "))
                    + (count > ids.size() ? " and " + (count - ids.size()) + " more" : ""));
            printLastLines(group, out);
            if (cancelled > 0) {
                out.println("  " + Plurals.count(cancelled, "job was", "jobs were") + " cancelled because of "
                        + (count == 1 ? "it" : "them"));
            }
        }
    }

    /** Jobs that fail for one reason, such as an exit status, may still have printed different errors. */
    private static void printLastLines(JsonNode group, PrintWriter out) {
        if (group.path("lastLines").size() > 1) {
            group.path("lastLines")
                    .forEach(line -> out.println(Text.printable("  > %s (%s, such as %s)"
                            .formatted(
                                    line.path("line").asText(),
                                    Plurals.count(line.path("count").asInt(), "job"),
                                    line.path("ids").path(0).asText()))));
        } else if (group.has("output")) {
            out.println("  > " + Text.printable(group.path("output").asText()));
        }
    }

    /** From its submission until it ended, or until now. */
    static String time(BatchStatus batch) {
        return roughly(Duration.between(batch.submittedAt(), batch.endedAt().orElseGet(Instant::now)));
    }

    static Optional<String> timeLeft(BatchStatus batch) {
        return batch.expectedEndAt().map(end -> "about " + roughly(Duration.between(Instant.now(), end)) + " left");
    }

    static JsonNode parse(String json) {
        return Json.parse(json.getBytes(UTF_8));
    }

    private static String roughly(Duration time) {
        if (time.toMinutes() < 1) {
            return Math.max(0, Math.round(time.toMillis() / 1000.0)) + "s";
        }
        return time.toHours() < 1
                ? time.toMinutes() + "m" + time.toSecondsPart() + "s"
                : time.toHours() + "h" + time.toMinutesPart() + "m";
    }
}
