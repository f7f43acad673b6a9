package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.OptionalDouble;

/** What a pool had learned of one kind of job when it was asked. Immutable. */
public final class KindStatus {
    private final JsonNode json;

    KindStatus(JsonNode json) {
        this.json = json;
    }

    public String kind() {
        return json.path("kind").asText();
    }

    /** How many of its attempts have succeeded. */
    public long samples() {
        return json.path("samples").asLong();
    }

    /** The CPU-milliseconds of a reference core that a task has lately taken. */
    public long estimate() {
        return json.path("estimate").asLong();
    }

    /** By what share that estimate has lately missed. */
    public double error() {
        return json.path("error").asDouble();
    }

    /** The time taken over the cost given; empty if no job has given one. */
    public OptionalDouble costFactor() {
        return json.has("costFactor") ? OptionalDouble.of(json.get("costFactor").asDouble()) : OptionalDouble.empty();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
