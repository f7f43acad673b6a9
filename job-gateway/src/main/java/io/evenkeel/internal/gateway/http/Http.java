package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.evenkeel.internal.jobs.Since;
import io.evenkeel.internal.text.BoundedJson;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.eclipse.jetty.util.Fields;
import org.eclipse.jetty.util.UrlEncoded;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all routes do alike: read a request, and answer with JSON. */
final class Http {
    /**
     * The estimated memory of one row of an answer, as a JSON tree. Its strings do not count, because they are shared
     * with the ledger's state.
     */
    private static final int ROW_BYTES = 3 << 10;

    private static final Logger LOG = LoggerFactory.getLogger(Http.class);
    private static final ObjectWriter WRITER = Json.MAPPER
            .writer()
            .with(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
            .withoutFeatures(JsonGenerator.Feature.AUTO_CLOSE_TARGET, JsonGenerator.Feature.FLUSH_PASSED_TO_STREAM);

    private Http() {}

    /**
     * Streams the answer, so that the text of a long answer is never in memory as a whole. A read-only request first
     * waits until what it has read is committed.
     */
    static void send(Context context, HttpStatus status, JsonNode body) {
        Admission.awaitCommitted(context);
        try {
            WRITER.writeValue(
                    context.status(status).contentType("application/json").outputStream(), body);
        } catch (IOException e) {
            LOG.debug("A client left before it had its answer", e);
        }
    }

    /** Collects the rows of an answer into an array, and counts each against the request's memory. */
    static ArrayNode rows(Context context, Stream<? extends JsonNode> rows) {
        return Json.array(rows.map(row -> {
            reserveRows(context, 1);
            return row;
        }));
    }

    static void reserveRows(Context context, int rows) {
        reserve(context, (long) rows * ROW_BYTES);
    }

    /** Counts memory against the request until it is answered, or refuses the request. */
    static void reserve(Context context, long bytes) {
        Admission.Ticket.of(context).memory().takeForAnswer(bytes);
    }

    /** The request's JSON, whatever its content type says. */
    static JsonNode body(Context context) {
        Admission.Ticket ticket = Admission.Ticket.of(context);
        return reading(() -> BoundedJson.parse(ticket.body(), ticket.memory()::take));
    }

    /**
     * Passes each element of the body's JSON array to the action, or the body itself if it is not an array. Returns
     * whether it was an array.
     */
    static boolean forEachInBody(Context context, Consumer<JsonNode> action) {
        Admission.Ticket ticket = Admission.Ticket.of(context);
        return reading(() -> BoundedJson.forEach(ticket.body(), ticket.memory()::take, action));
    }

    /**
     * Refuses a URL that is not percent-encoded UTF-8. Javalin would drop a query parameter that it cannot decode, so
     * that a filter would match everything. It would also fail on {@code %u} escapes in a path, which Jetty lets
     * through.
     */
    static void requireDecodableUrl(Context context) {
        if (context.req().getRequestURI().contains("%u")) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the path is not percent-encoded UTF-8");
        }
        String query = requireNonNullElse(context.queryString(), "");
        try {
            UrlEncoded.decodeUtf8To(query, 0, query.length(), new Fields());
        } catch (IllegalArgumentException e) {
            throw new Problem(
                    HttpStatus.BAD_REQUEST, "the query " + Text.quote(query) + " is not percent-encoded UTF-8");
        }
    }

    /** Refuses any other query parameter, so that a misspelt filter does not silently match everything. */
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

    /** The parameter {@code since}, in milliseconds since 1970; 0 if it is absent. */
    static long querySince(Context context) {
        return query(context, "since", text -> Since.parse(text, Instant.now()).toEpochMilli())
                .orElse(0L);
    }

    static Optional<Boolean> queryFlag(Context context, String name) {
        String text = context.queryParam(name);
        if (text != null && !text.matches("true|false")) {
            throw new Problem(HttpStatus.BAD_REQUEST, "'" + name + "' must be true or false").with("field", name);
        }
        return Optional.ofNullable(text).map(Boolean::valueOf);
    }

    /**
     * Parses an optional query parameter. If {@code reader} throws {@link IllegalArgumentException}, the request is
     * refused with 400.
     */
    static <T> Optional<T> query(Context context, String name, Function<String, T> reader) {
        try {
            return Optional.ofNullable(context.queryParam(name)).map(reader);
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "'" + name + "': " + e.getMessage()).with("field", name);
        }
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

    private static <T> T reading(Supplier<T> body) {
        try {
            return body.get();
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the body is " + e.getMessage());
        }
    }
}
