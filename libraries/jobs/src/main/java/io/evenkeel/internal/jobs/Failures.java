package io.evenkeel.internal.jobs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Sums up what went wrong among many jobs, so that a thousand failures with one cause read as one. */
public final class Failures {
    private static final int MAX_GROUPS = 20;
    private static final int MAX_LAST_LINES = 10;
    private static final int IDS_SHOWN = 5;
    private static final int MAX_LINE_BYTES = 200;

    /** What a terminal obeys and does not show: codes for colour and movement, titles and links, and a backspace. */
    private static final Pattern UNSEEN =
            Pattern.compile("\\e\\[[0-?]*[ -/]*[@-~]|\\e][^\\a\\e\\n]*(\\a|\\e\\\\)|\\e[ -/]*[0-~]|.?\\x08");

    /**
     * A job that failed, or that was needed and was cancelled.
     *
     * @param cause the id of the job because of which it was cancelled
     */
    public record Failure(
            String id, JobState state, Optional<String> reason, Optional<String> cause, Optional<String> output) {
        /** The reason by which it is grouped. */
        public String why() {
            return reason.orElse("on request");
        }

        /** Empty text if it printed nothing. */
        public String lastLine() {
            return output.map(Failures::lastLine).orElse("");
        }
    }

    /** A count of jobs, with the ids of the first few. */
    private static final class Sample {
        private final List<String> ids = new ArrayList<>();
        private int count;

        void add(String id) {
            if (++count <= IDS_SHOWN) {
                ids.add(id);
            }
        }

        ObjectNode withIds(ObjectNode json) {
            ids.forEach(json.putArray("ids")::add);
            return json;
        }
    }

    /**
     * Jobs that ended for one reason. Since "exit status 1" says little, they are also told apart by their last lines.
     */
    public static final class Group {
        private final Failure first;
        private final Sample all = new Sample();
        private final Map<String, Sample> byLastLine = new LinkedHashMap<>();
        private int cancelled;

        private Group(Failure first) {
            this.first = first;
        }

        public ObjectNode toJson() {
            ObjectNode json = Json.object()
                    .put("state", States.name(first.state()))
                    .put("reason", first.why())
                    .put("count", all.count)
                    .put("cancelled", cancelled);
            all.withIds(json);
            first.output().ifPresent(output -> json.put("output", lastLine(output)));
            if (byLastLine.keySet().stream().anyMatch(line -> !line.isEmpty())) {
                ArrayNode lines = json.putArray("lastLines");
                byLastLine.entrySet().stream()
                        .sorted(Comparator.comparingInt(line -> -line.getValue().count))
                        .limit(MAX_LAST_LINES)
                        .forEach(line -> line.getValue()
                                .withIds(lines.addObject()
                                        .put("line", line.getKey())
                                        .put("count", line.getValue().count)));
            }
            return json;
        }

        private void add(Failure failure) {
            all.add(failure.id());
            byLastLine
                    .computeIfAbsent(failure.lastLine(), unused -> new Sample())
                    .add(failure.id());
        }
    }

    private Failures() {}

    /**
     * Groups failures by state and reason, largest group first. A job that was cancelled because of another job in the
     * list forms no group, but adds to the cancelled count of that job's group.
     */
    public static List<Group> group(List<Failure> failures) {
        Map<String, Failure> roots = new HashMap<>();
        failures.stream().filter(failure -> failure.cause().isEmpty()).forEach(root -> roots.put(root.id(), root));
        Map<String, Group> byReason = new LinkedHashMap<>();
        for (Failure failure : failures) {
            Optional<Failure> cause = failure.cause().map(roots::get);
            Failure root = cause.orElse(failure);
            Group group = byReason.computeIfAbsent(root.state() + root.why(), unused -> new Group(root));
            if (cause.isPresent()) {
                group.cancelled++;
            } else {
                group.add(failure);
            }
        }
        return byReason.values().stream()
                .sorted(Comparator.comparingInt(group -> -group.all.count - group.cancelled))
                .limit(MAX_GROUPS)
                .toList();
    }

    /**
     * Returns the last line of the output without terminal codes, which is where a program most often says what went
     * wrong. If the line was redrawn, as a progress bar is, this is its final form.
     */
    public static String lastLine(String output) {
        String seen = UNSEEN.matcher(output).replaceAll("");
        return Text.tail(seen.strip().lines().reduce("", (earlier, last) -> last), MAX_LINE_BYTES);
    }
}
