package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;

/** The user as whom a gateway has authenticated a client, with that user's role and queues. Immutable. */
public final class Caller {
    private final JsonNode json;

    Caller(JsonNode json) {
        this.json = json;
    }

    /** Returns the user's name. Empty if the gateway asks for no token. */
    public Optional<String> name() {
        return Fields.text(json, "name");
    }

    /** Returns the user's role: {@code viewer}, {@code user} or {@code admin}. */
    public String role() {
        return json.path("role").asText();
    }

    /** Returns the queues that the user may access. A list of only {@code *} means all queues. */
    public List<String> queues() {
        return json.path("queues").valueStream().map(JsonNode::asText).toList();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
