package io.evenkeel.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Json;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Lets an operator pause or resume one feed, move its position, or skip a record. Immutable.
 *
 * <p>A change is durable when its method returns. If no gateway is active, the returned status does not show the change
 * yet. Every request throws {@link GatewayException} with the status 404 if the pool has no such feed.
 */
public final class FeedControl {
    /** Posts an action on the feed, with its body if it has one, and returns the answer. */
    private final BiFunction<String, @Nullable JsonNode, JsonNode> post;

    private final String query;

    FeedControl(BiFunction<String, @Nullable JsonNode, JsonNode> post, String query) {
        this.post = post;
        this.query = query;
    }

    /**
     * Returns the control for this consumer group's direct feed. Use it when several groups have a direct feed of the
     * same topic.
     */
    public FeedControl inGroup(String group) {
        return new FeedControl(post, "?group=" + URLEncoder.encode(group, UTF_8));
    }

    /**
     * Pauses the feed. A feed of jobs reads no more records, but finishes the records that it has already read. A
     * direct feed starts no more records.
     */
    public FeedStatus pause() {
        return send("pause", null);
    }

    public FeedStatus resume() {
        return send("resume", null);
    }

    /** Moves the feed to the start of its topic, so that all the records run again. */
    public FeedStatus seekToEarliest() {
        return seek("earliest");
    }

    /** Moves the feed to the end of its topic, which skips every record that is not already on a node. */
    public FeedStatus seekToLatest() {
        return seek("latest");
    }

    /** Moves the feed, in each partition, to the first record whose timestamp is at or after this time. */
    public FeedStatus seekTo(Instant time) {
        return seek(time.toString());
    }

    /**
     * Gives up one record, which goes to the dead letters. Throws {@link GatewayException} with the status 409 if the
     * record has already ended or does not exist.
     */
    public FeedStatus skip(int partition, long offset) {
        return send("skip", Json.object().put("partition", partition).put("offset", offset));
    }

    private FeedStatus seek(String target) {
        return send("seek", Json.object().put("to", target));
    }

    private FeedStatus send(String action, @Nullable JsonNode body) {
        return new FeedStatus(post.apply(action + query, body));
    }
}
