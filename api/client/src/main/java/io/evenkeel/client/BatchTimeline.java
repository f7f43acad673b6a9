package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.function.Predicate;

/** Where and when the tasks of a batch ran. Its attempts have no reason, exit status or output. Immutable. */
public final class BatchTimeline {
    private final JsonNode json;

    BatchTimeline(JsonNode json) {
        this.json = json;
    }

    /** Returns the latest attempt of each task, ordered by start time. */
    public List<AttemptStatus> attempts() {
        return attempts(task -> true);
    }

    /** Returns the attempts on the critical path, which is the chain of dependent jobs that has run longest. */
    public List<AttemptStatus> longestPath() {
        return attempts(task -> task.path("critical").asBoolean());
    }

    /** Whether some tasks are left out, because more than the limit of 2,000 have started. */
    public boolean isTruncated() {
        return json.path("truncated").asBoolean();
    }

    @Override
    public String toString() {
        return json.toString();
    }

    private List<AttemptStatus> attempts(Predicate<JsonNode> wanted) {
        return json.path("tasks")
                .valueStream()
                .filter(wanted)
                .map(task -> new AttemptStatus(task.path("id").asText(), task))
                .toList();
    }
}
