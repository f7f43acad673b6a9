package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;

/** Whom a gateway takes a client for. Immutable. */
public final class Caller {
    private final JsonNode json;

    Caller(JsonNode json) {
        this.json = json;
    }

    /** Empty where the gateway asks for no token. */
    public Optional<String> name() {
        return Fields.text(json, "name");
    }

    /** It is {@code viewer}, {@code user} or {@code admin}. */
    public String role() {
        return json.path("role").asText();
    }

    /** The queues that the caller reaches, or {@code *} alone for all. */
    public List<String> queues() {
        return json.path("queues").valueStream().map(JsonNode::asText).toList();
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
