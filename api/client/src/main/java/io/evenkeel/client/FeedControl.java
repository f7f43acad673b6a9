package io.evenkeel.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Json;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * What an operator can do to one feed. Each change is durable on return, and while no gateway is active the status does
 * not show it yet. Every method throws {@link GatewayException} with the status 404 if the pool has no such feed.
 * Immutable.
 */
public final class FeedControl {
    /** Posts an action on the feed, with its body if it has one, and returns the answer. */
    private final BiFunction<String, @Nullable JsonNode, JsonNode> post;

    FeedControl(BiFunction<String, @Nullable JsonNode, JsonNode> post) {
        this.post = post;
    }

    /** The direct feed of this consumer group, where several groups have one of the topic. */
    public FeedControl inGroup(String group) {
        return new FeedControl(
                (action, body) -> post.apply(action + "?group=" + URLEncoder.encode(group, UTF_8), body));
    }

    /**
     * A feed of jobs takes in no more records, and runs those that it has to their end. A direct feed starts no more.
     */
    public FeedStatus pause() {
        return send("pause", null);
    }

    public FeedStatus resume() {
        return send("resume", null);
    }

    /** Runs all the records of its topic again. */
    public FeedStatus seekToEarliest() {
        return seek("earliest");
    }

    /** Passes over all the records that are not on a node. */
    public FeedStatus seekToLatest() {
        return seek("latest");
    }

    /** In each partition, goes on from the first record whose timestamp is no earlier than this. */
    public FeedStatus seekTo(Instant time) {
        return seek(time.toString());
    }

    /** Gives up one record, which goes to the dead letters. The status is 409 if it has ended, or does not exist. */
    public FeedStatus skip(int partition, long offset) {
        return send("skip", Json.object().put("partition", partition).put("offset", offset));
    }

    private FeedStatus seek(String target) {
        return send("seek", Json.object().put("to", target));
    }

    private FeedStatus send(String action, @Nullable JsonNode body) {
        return new FeedStatus(post.apply(action, body));
    }
}
