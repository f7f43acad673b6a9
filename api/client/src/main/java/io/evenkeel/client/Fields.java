package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;

/** Reads the fields that an answer may leave out. */
final class Fields {
    private Fields() {}

    static Optional<String> text(JsonNode json, String field) {
        return Optional.ofNullable(json.path(field).textValue());
    }

    static Optional<Instant> instant(JsonNode json, String field) {
        return text(json, field).map(Instant::parse);
    }

    static OptionalInt whole(JsonNode json, String field) {
        return json.has(field) ? OptionalInt.of(json.get(field).asInt()) : OptionalInt.empty();
    }
}
