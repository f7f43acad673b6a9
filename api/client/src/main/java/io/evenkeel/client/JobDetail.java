package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A job's status, with its attempts and the jobs next to it. Immutable. */
public final class JobDetail {
    private final JsonNode json;

    JobDetail(JsonNode json) {
        this.json = json;
    }

    public JobStatus status() {
        return new JobStatus(json);
    }

    /** Those that started, by task and then oldest first. */
    public List<AttemptStatus> attempts() {
        return json.path("attempts")
                .valueStream()
                .map(attempt -> new AttemptStatus(status().id(), attempt))
                .toList();
    }

    /** The states of at most 200, by id. One that is not submitted yet, or is forgotten, is {@code UNKNOWN}. */
    public Map<String, JobState> parents() {
        return relatives("parents");
    }

    /** The states of at most 200, by id. */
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
