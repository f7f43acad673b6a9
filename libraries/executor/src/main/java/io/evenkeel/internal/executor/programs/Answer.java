package io.evenkeel.internal.executor.programs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.io.CharConversionException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A line with which a program ends its attempt.
 *
 * @param job the id that the program has repeated from the request, if it has
 * @param isSound false if the line broke the protocol, after which the program cannot be trusted
 */
record Answer(Completion completion, Optional<ByteBuffer> reply, Optional<String> job, boolean isSound) {
    private static final Set<String> FIELDS = Set.of("outcome", "reply", "replyBase64", "reason", "job");
    private static final int QUOTED_BYTES = 100;

    static Answer broken(Completion completion) {
        return new Answer(completion, Optional.empty(), Optional.empty(), false);
    }

    /**
     * Parses a line that starts with a brace. Returns empty if the line is not meant as an answer, such as a line of a
     * JSON log.
     */
    static Optional<Answer> parse(byte[] line, int length) {
        try {
            Map<String, String> fields = fieldsOf(line, length);
            return Stream.of("outcome", "reply", "replyBase64").anyMatch(fields::containsKey)
                    ? Optional.of(of(fields))
                    : Optional.empty();
        } catch (IOException e) {
            String text = new String(line, 0, length, ISO_8859_1);
            return text.contains("\"outcome\"") || text.contains("'outcome'")
                    ? Optional.of(malformed(Json.describe(e)))
                    : Optional.empty();
        }
    }

    private static Answer of(Map<String, String> fields) {
        Optional<String> reason = Optional.ofNullable(fields.get("reason"))
                .filter(text -> !text.isBlank())
                .map(text -> Text.head(text, JobRules.MAX_OUTPUT_BYTES));
        String outcome = fields.getOrDefault("outcome", "");
        try {
            Completion completion =
                    switch (outcome.toLowerCase(Locale.ROOT)) {
                        case "succeeded" -> Completion.succeeded();
                        case "failed" -> Completion.failed(reason.orElse("its program answered 'failed'"));
                        case "rejected" -> Completion.rejected(reason.orElse("its program answered 'rejected'"));
                        case "" -> throw new IllegalArgumentException("it has no 'outcome'");
                        default ->
                            throw new IllegalArgumentException(
                                    "its 'outcome' must be succeeded, failed or rejected, not "
                                            + Text.quote(Text.head(outcome, QUOTED_BYTES)));
                    };
            return new Answer(
                    completion,
                    replyOf(fields.get("reply"), fields.get("replyBase64")),
                    Optional.ofNullable(fields.get("job")),
                    true);
        } catch (IllegalArgumentException e) {
            return malformed(String.valueOf(e.getMessage()));
        }
    }

    private static Optional<ByteBuffer> replyOf(@Nullable String text, @Nullable String base64) {
        if (text != null && base64 != null) {
            throw new IllegalArgumentException("it has both 'reply' and 'replyBase64'");
        }
        if (text != null && !UTF_8.newEncoder().canEncode(text)) {
            throw new IllegalArgumentException("its 'reply' has half of a surrogate pair; send bytes as 'replyBase64'");
        }
        try {
            return Optional.ofNullable(
                            base64 == null
                                    ? text == null ? null : text.getBytes(UTF_8)
                                    : Base64.getDecoder().decode(base64.replace("\n", "")))
                    .map(ByteBuffer::wrap);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("its 'replyBase64' is not Base64", e);
        }
    }

    /**
     * The line's non-null fields that the protocol defines. A value that is not a string is returned as its JSON text.
     * No JSON tree is built, since it could be many times the size of the line.
     */
    private static Map<String, String> fieldsOf(byte[] line, int length) throws IOException {
        if (length > 1 && line[1] == 0) {
            throw new CharConversionException("The parser would take this for UTF-16");
        }
        Map<String, String> fields = new HashMap<>();
        try (JsonParser json = Json.MAPPER.getFactory().createParser(line, 0, length)) {
            json.nextToken();
            for (String name = json.nextFieldName(); name != null; name = json.nextFieldName()) {
                JsonToken value = json.nextToken();
                int from = (int) json.currentTokenLocation().getByteOffset();
                json.skipChildren();
                if (FIELDS.contains(name) && value != JsonToken.VALUE_NULL) {
                    fields.put(
                            name,
                            value.isScalarValue()
                                    ? json.getText()
                                    : new String(
                                            line,
                                            from,
                                            (int) json.currentLocation().getByteOffset() - from,
                                            UTF_8));
                }
            }
            if (json.nextToken() != null) {
                throw new JsonParseException(json, "more follows the object, and each answer needs a line of its own");
            }
        }
        return fields;
    }

    private static Answer malformed(String cause) {
        return broken(Completion.failed("its program's answer is malformed: " + cause));
    }
}
