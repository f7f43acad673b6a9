package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;

/** A queue's settings and where it stood when the pool was asked. Immutable. */
public final class QueueStatus {
    private final JsonNode json;

    QueueStatus(JsonNode json) {
        this.json = json;
    }

    public String name() {
        return json.path("queue").asText();
    }

    public boolean isPaused() {
        return json.path("paused").asBoolean();
    }

    public int weight() {
        return json.path("weight").asInt();
    }

    /** 0 if there is no limit. */
    public int maxRunning() {
        return json.path("maxRunning").asInt();
    }

    /** 0 if there is no limit. */
    public int maxCores() {
        return json.path("maxCores").asInt();
    }

    /** The most starts in a second; 0 if there is no limit. */
    public double rate() {
        return json.path("rate").asDouble();
    }

    /** This and the next two count tasks. */
    public int queued() {
        return json.path("queued").asInt();
    }

    public int assigned() {
        return json.path("assigned").asInt();
    }

    public int running() {
        return json.path("running").asInt();
    }

    /** Those that its assigned and running tasks take. */
    public long cores() {
        return json.path("cores").asLong();
    }

    /** Those of them that its running tasks take. */
    public long runningCores() {
        return json.path("runningCores").asLong();
    }

    /** The largest part that those tasks take of any one of the pool's resources, from 0 to 1. */
    public double share() {
        return json.path("share").asDouble();
    }

    /** Its part of the weight of the queues that have tasks and are not paused, from 0 to 1. */
    public double entitlement() {
        return json.path("entitlement").asDouble();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
