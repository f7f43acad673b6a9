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

    /** The latest of each task, in order of start. */
    public List<AttemptStatus> attempts() {
        return attempts(task -> true);
    }

    /** Those of the chain of jobs that has run longest. */
    public List<AttemptStatus> longestPath() {
        return attempts(task -> task.path("critical").asBoolean());
    }

    /** Whether more than the limit of 2,000 tasks have started. */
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
