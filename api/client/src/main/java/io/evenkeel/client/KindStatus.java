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

    /** Returns the mean time of the kind's recent tasks, in CPU-milliseconds of a reference core. */
    public long estimate() {
        return json.path("estimate").asLong();
    }

    /** Returns the relative error of recent estimates, {@code Σ|actual − estimate| ÷ Σ actual}. */
    public double error() {
        return json.path("error").asDouble();
    }

    /** Returns {@code time taken ÷ cost} for the jobs that gave a cost. Empty if no job has given one. */
    public OptionalDouble costFactor() {
        return json.has("costFactor") ? OptionalDouble.of(json.get("costFactor").asDouble()) : OptionalDouble.empty();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
