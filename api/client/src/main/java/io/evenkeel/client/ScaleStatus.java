package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;

/** The size that a pool had when it was asked, and the size that an autoscaler should give it. Immutable. */
public final class ScaleStatus {
    private final JsonNode json;

    ScaleStatus(JsonNode json) {
        this.json = json;
    }

    /** Returns the total cores of the live nodes that accept work. */
    public int cores() {
        return json.path("cores").asInt();
    }

    /** Returns the number of cores that would clear the waiting work within the gateway's scale time. */
    public int coresWanted() {
        return json.path("coresWanted").asInt();
    }

    /** Returns {@code coresWanted ÷ the mean cores of a node}, rounded up. */
    public int nodesWanted() {
        return json.path("nodesWanted").asInt();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
