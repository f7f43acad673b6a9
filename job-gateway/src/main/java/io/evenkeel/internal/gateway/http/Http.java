package io.evenkeel.internal.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** What all routes do alike: read numbers from a request, and answer with JSON. */
final class Http {
    private Http() {}

    static void send(Context context, HttpStatus status, JsonNode body) {
        context.status(status)
                .contentType("application/json")
                .result(body.toString().getBytes(UTF_8));
    }

    static long queryNumber(Context context, String name, long absent, long min, long max) {
        String text = context.queryParam(name);
        return text == null ? absent : number(name, text, min, max);
    }

    static long number(String name, String text, long min, long max) {
        if (text.matches("\\d{1,18}") && Long.parseLong(text) >= min && Long.parseLong(text) <= max) {
            return Long.parseLong(text);
        }
        throw new Problem(
                        HttpStatus.BAD_REQUEST,
                        "'%s' must be a whole number from %d to %d, not %s".formatted(name, min, max, Text.quote(text)))
                .with("field", name);
    }
}
