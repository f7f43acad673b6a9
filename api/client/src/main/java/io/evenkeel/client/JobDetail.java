package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A job's status, with its attempts, its parents and its children. Immutable. */
public final class JobDetail {
    private final JsonNode json;

    JobDetail(JsonNode json) {
        this.json = json;
    }

    public JobStatus status() {
        return new JobStatus(json);
    }

    /** Returns the attempts that have started, ordered by task and then oldest first. */
    public List<AttemptStatus> attempts() {
        return json.path("attempts")
                .valueStream()
                .map(attempt -> new AttemptStatus(status().id(), attempt))
                .toList();
    }

    /**
     * Returns the states of at most 200 parents, by job id. A parent that has not been submitted yet, or that the pool
     * has forgotten, is {@code UNKNOWN}.
     */
    public Map<String, JobState> parents() {
        return relatives("parents");
    }

    /** Returns the states of at most 200 children, by job id. */
    public Map<String, JobState> children() {
        return relatives("children");
    }

    public int parentCount() {
        return json.path("parentCount").asInt();
    }

    public int childCount() {
        return json.path("childCount").asInt();
    }

    @Override
    public String toString() {
        return json.toString();
    }

    private Map<String, JobState> relatives(String field) {
        Map<String, JobState> states = new LinkedHashMap<>();
        json.path(field)
                .forEach(job -> states.put(
                        job.path("id").asText(), States.parse(job.path("state").asText())));
        return Collections.unmodifiableMap(states);
    }
}
