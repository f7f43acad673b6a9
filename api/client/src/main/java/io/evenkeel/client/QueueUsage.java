package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.LocalDate;

/** What the jobs and feeds of one queue used on one day. Immutable. */
public final class QueueUsage {
    private final JsonNode json;

    QueueUsage(JsonNode json) {
        this.json = json;
    }

    /** Returns the day, in UTC. */
    public LocalDate day() {
        return LocalDate.parse(json.path("day").asText());
    }

    public String queue() {
        return json.path("queue").asText();
    }

    /** The tasks and records that ran and ended. */
    public long tasks() {
        return json.path("tasks").asLong();
    }

    /** Returns the sum of {@code seconds × cores} over all attempts. */
    public double coreSeconds() {
        return json.path("coreSeconds").asDouble();
    }

    /** Returns the sum of {@code seconds × units of this resource} over all attempts. */
    public double resourceSeconds(String resource) {
        return json.path("resourceSeconds").path(resource).asDouble();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
