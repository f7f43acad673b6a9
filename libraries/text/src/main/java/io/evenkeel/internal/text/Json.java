package io.evenkeel.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.util.stream.Stream;

/** The one JSON configuration: strict about repeated fields, and bounded in nesting. */
public final class Json {
    /** The most levels in a value that a user gives, such as a payload. */
    public static final int MAX_NESTING = 32;

    /** Leaves room for what lies around such a value: its job, the job's array, and so on. */
    static final StreamReadConstraints CONSTRAINTS =
            StreamReadConstraints.builder().maxNestingDepth(2 * MAX_NESTING).build();

    /** The largest exponent that Jackson writes out. */
    static final int MAX_EXPONENT = 9999;

    private static final int MAX_CAUSE_BYTES = 300;

    public static final ObjectMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(CONSTRAINTS)
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN)
                    .build())
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    private Json() {}

    /**
     * Reads exactly one value, of any size: see {@link BoundedJson} for what others send. Throws
     * {@link IllegalArgumentException} with the place and the cause.
     */
    public static JsonNode parse(byte[] bytes) {
        try {
            JsonNode value = MAPPER.reader(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .readTree(bytes);
            if (value.isMissingNode()) {
                throw new IllegalArgumentException("empty, where JSON was expected");
            }
            return value;
        } catch (IOException e) {
            throw new IllegalArgumentException(describe(e), e);
        }
    }

    /**
     * The value's text, with its keys sorted and its numbers written out, so that equal values give equal text. The
     * limit is enforced while writing, because six bytes such as {@code 1e9999} expand to ten thousand.
     *
     * @throws IllegalArgumentException with a message that is worded to follow the value's name
     */
    public static String canonical(JsonNode value, int maxBytes) {
        requireWritable(value, MAX_NESTING);
        StringWriter text = new StringWriter() {
            @Override
            public void write(char[] characters, int offset, int length) {
                if (getBuffer().length() + length > maxBytes) {
                    throw new IllegalArgumentException(
                            "is beyond the limit of " + maxBytes + " bytes, as JSON text with its numbers written out");
                }
                super.write(characters, offset, length);
            }
        };
        try {
            MAPPER.writer().with(JsonNodeFeature.WRITE_PROPERTIES_SORTED).writeValue(text, value);
        } catch (IOException e) {
            throw new IllegalArgumentException(
                    e.getCause() instanceof IllegalArgumentException full ? full.getMessage() : "is " + describe(e), e);
        }
        return text.toString();
    }
    /** A parser's complaint, without its talk of Java classes. */
    public static String describe(IOException e) {
        if (!(e instanceof JsonProcessingException problem)) {
            return "not JSON: the text is not valid Unicode";
        }
        JsonLocation at = problem.getLocation();
        String cause = Text.head(String.valueOf(problem.getOriginalMessage()), MAX_CAUSE_BYTES)
                .replaceFirst(
                        "^Document nesting depth.*", "too much nesting; a payload may have " + MAX_NESTING + " levels")
                .replaceAll(
                        "(?s), from `[^`]*`| \\(start marker at.*| \\(for \\w+ starting"
                                + " at.*| found after value.*|: enable `.*| \\(not recognized as one.*",
                        "");
        return "not valid JSON%s: %s"
                .formatted(
                        at == null ? "" : " at line %d, column %d".formatted(at.getLineNr(), at.getColumnNr()),
                        Text.printable(cause));
    }

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    public static ArrayNode array(Stream<? extends JsonNode> elements) {
        ArrayNode array = MAPPER.createArrayNode();
        elements.forEachOrdered(array::add);
        return array;
    }

    static boolean hasHugeExponent(BigDecimal number) {
        return Math.abs((long) number.scale()) > MAX_EXPONENT;
    }

    private static void requireWritable(JsonNode value, int levels) {
        if (value.isContainerNode() && levels == 0) {
            throw new IllegalArgumentException("has more than the limit of " + MAX_NESTING + " levels of nesting");
        }
        if (value.isBigDecimal() && hasHugeExponent(value.decimalValue())) {
            throw new IllegalArgumentException("has a number whose exponent is beyond the limit of " + MAX_EXPONENT);
        }
        value.forEach(member -> requireWritable(member, levels - 1));
    }
}
