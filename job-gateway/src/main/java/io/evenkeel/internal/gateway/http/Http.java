package io.evenkeel.internal.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.util.List;

/** What all routes do alike: read a request, and answer with JSON. */
final class Http {
    private Http() {}

    static void send(Context context, HttpStatus status, JsonNode body) {
        context.status(status)
                .contentType("application/json")
                .result(body.toString().getBytes(UTF_8));
    }

    /** The request's JSON, whatever its content type says. */
    static JsonNode body(Context context) {
        int limit = JobRules.MAX_REQUEST_BYTES;
        try {
            if (context.req().getContentLengthLong() <= limit) {
                byte[] bytes = context.req().getInputStream().readNBytes(limit + 1);
                if (bytes.length <= limit) {
                    return Json.parse(bytes);
                }
            }
        } catch (IOException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the body did not arrive whole");
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the body is " + e.getMessage());
        }
        throw new Problem(HttpStatus.CONTENT_TOO_LARGE, "the body is beyond the limit of " + (limit >> 20) + " MiB");
    }

    /** A misspelt filter must not pass for one that matches everything. */
    static void allowOnly(Context context, String... parameters) {
        for (String given : context.queryParamMap().keySet()) {
            if (!List.of(parameters).contains(given)) {
                throw new Problem(
                                HttpStatus.BAD_REQUEST,
                                "unknown parameter %s; this route takes %s"
                                        .formatted(Text.quote(given), String.join(", ", parameters)))
                        .with("field", given);
            }
        }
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
