package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;

/** What to change of a queue's settings, as in {@code QueueChange.of("gpu").weight(3)}. The rest stay. Immutable. */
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

    /** A paused queue takes jobs and starts none. Those that run go on. */
    public QueueChange paused(boolean paused) {
        return new QueueChange(queue, json.deepCopy().put("paused", paused));
    }

    /** At least 1. It comes before the weight that a gateway was given. */
    public QueueChange weight(int weight) {
        return new QueueChange(queue, json.deepCopy().put("weight", weight));
    }

    /** Goes back to the weight that the gateway was given. */
    public QueueChange defaultWeight() {
        return new QueueChange(queue, json.deepCopy().putNull("weight"));
    }

    /** The most tasks that it may have on nodes; 0 for no limit. */
    public QueueChange maxRunning(int tasks) {
        return new QueueChange(queue, json.deepCopy().put("maxRunning", tasks));
    }

    /** The most cores that those may take; 0 for no limit. */
    public QueueChange maxCores(int cores) {
        return new QueueChange(queue, json.deepCopy().put("maxCores", cores));
    }

    /** The most attempts that it may start in a second; 0 for no limit. */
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
