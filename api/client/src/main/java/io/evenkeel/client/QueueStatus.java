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

    /** Returns the most tasks that the queue may have on nodes at once, or 0 if there is no limit. */
    public int maxRunning() {
        return json.path("maxRunning").asInt();
    }

    /** Returns the most cores that the queue's tasks may take together, or 0 if there is no limit. */
    public int maxCores() {
        return json.path("maxCores").asInt();
    }

    /** The most starts in a second; 0 if there is no limit. */
    public double rate() {
        return json.path("rate").asDouble();
    }

    /**
     * Returns the number of queued tasks. Like {@link #assigned} and {@link #running}, it counts tasks and not jobs.
     */
    public int queued() {
        return json.path("queued").asInt();
    }

    public int assigned() {
        return json.path("assigned").asInt();
    }

    public int running() {
        return json.path("running").asInt();
    }

    /** Returns the cores that the queue's assigned and running tasks take. */
    public long cores() {
        return json.path("cores").asLong();
    }

    /** Returns the cores that the queue's running tasks take. */
    public long runningCores() {
        return json.path("runningCores").asLong();
    }

    /**
     * Returns the queue's dominant share, from 0 to 1. That is the largest fraction that its assigned and running tasks
     * take of any one of the pool's resources.
     */
    public double share() {
        return json.path("share").asDouble();
    }

    /**
     * Returns the share that the queue is due, from 0 to 1: {@code weight ÷ total weight}. The total covers the queues
     * that have tasks and are not paused.
     */
    public double entitlement() {
        return json.path("entitlement").asDouble();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
