package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;

/**
 * A change to a queue's settings, as in {@code QueueChange.of("gpu").weight(3)}. Settings that it does not name keep
 * their values. Immutable.
 */
public final class QueueChange {
    private final String queue;
    private final ObjectNode json;

    private QueueChange(String queue, ObjectNode json) {
        this.queue = queue;
        this.json = json;
    }

    public static QueueChange of(String queue) {
        return new QueueChange(Text.requireName("the queue's name", queue), Json.object());
    }

    /** Pauses or resumes the queue. A paused queue accepts jobs but starts none, and its running jobs continue. */
    public QueueChange paused(boolean paused) {
        return new QueueChange(queue, json.deepCopy().put("paused", paused));
    }

    /** Sets the queue's weight, which must be at least 1. It overrides the weight in the gateway's own settings. */
    public QueueChange weight(int weight) {
        return new QueueChange(queue, json.deepCopy().put("weight", weight));
    }

    /** Removes the override, so that the weight in the gateway's own settings applies again. */
    public QueueChange defaultWeight() {
        return new QueueChange(queue, json.deepCopy().putNull("weight"));
    }

    /** Limits the number of tasks that the queue may have on nodes at once; 0 means no limit. */
    public QueueChange maxRunning(int tasks) {
        return new QueueChange(queue, json.deepCopy().put("maxRunning", tasks));
    }

    /** Limits the cores that the queue's tasks on nodes may take together; 0 means no limit. */
    public QueueChange maxCores(int cores) {
        return new QueueChange(queue, json.deepCopy().put("maxCores", cores));
    }

    /** Limits the number of attempts that the queue may start per second; 0 means no limit. */
    public QueueChange rate(double perSecond) {
        return new QueueChange(queue, json.deepCopy().put("rate", perSecond));
    }

    @Override
    public String toString() {
        return queue + " " + json;
    }

    String queue() {
        return queue;
    }

    JsonNode json() {
        return json;
    }
}
