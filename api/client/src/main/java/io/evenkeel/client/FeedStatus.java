package io.evenkeel.client;

import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** Where one of a pool's feeds stood when it was asked about. Immutable. */
public final class FeedStatus {
    private final JsonNode json;

    FeedStatus(JsonNode json) {
        this.json = json;
    }

    public String topic() {
        return json.path("topic").asText();
    }

    /** Returns why the feed, or one of its partitions, is not being read. Empty if there is no such problem. */
    public Optional<String> problem() {
        return Fields.text(json, "reason").filter(unused -> !json.path("ready").asBoolean());
    }

    /**
     * Whether the feed has used up its share of the backlog, so that the records of some partition wait in the topic.
     */
    public boolean isFull() {
        return json.path("full").asBoolean();
    }

    /** Returns the number of records that the feed has read and that have not ended. */
    public long backlog() {
        return json.path("backlog").asLong();
    }

    /**
     * Returns the number of records that have not ended, whether they have been read or not. Empty while the number is
     * not known.
     */
    public OptionalLong lag() {
        return json.has("lag") ? OptionalLong.of(json.path("lag").asLong()) : OptionalLong.empty();
    }

    /** Whether this is a direct feed, whose topic the nodes read themselves. */
    public boolean isDirect() {
        return json.path("direct").asBoolean();
    }

    /** The consumer group whose offsets show its position. */
    public Optional<String> group() {
        return Fields.text(json, "group");
    }

    /** How many slots of a direct feed each node holds, by the node's id. */
    public Map<String, Integer> slots() {
        return json.path("nodes")
                .valueStream()
                .collect(toMap(
                        node -> node.path("id").asText(),
                        node -> node.path("slots").asInt()));
    }

    public boolean isPaused() {
        return json.path("paused").asBoolean();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
