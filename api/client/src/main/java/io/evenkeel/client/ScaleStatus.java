package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;

/** The size that a pool had when it was asked, and the size that an autoscaler should give it. Immutable. */
public final class ScaleStatus {
    private final JsonNode json;

    ScaleStatus(JsonNode json) {
        this.json = json;
    }

    /** Those of the live nodes that take work. */
    public int cores() {
        return json.path("cores").asInt();
    }

    /** Those that would clear the waiting work in the gateway's scale time. */
    public int coresWanted() {
        return json.path("coresWanted").asInt();
    }

    /** The nodes of the pool's mean size that have those cores. */
    public int nodesWanted() {
        return json.path("nodesWanted").asInt();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
