package io.evenkeel.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.util.JsonParserDelegate;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads JSON that anyone may have sent. A parsed tree can take fifty times the memory of its text, so its memory is
 * estimated as it grows, and parsing stops once the tree is larger than any valid job's. Every refusal is an
 * {@link IllegalArgumentException} with the place and the cause.
 */
public final class BoundedJson {
    /** The heaviest valid job, with a token for each byte of its payload and of its arguments, is just within this. */
    private static final long MAX_TREE_BYTES = 16 << 20;

    private static final int TOKEN_BYTES = 80;

    /**
     * The bytes that one character takes in the parser's buffers, in the tree, and in the objects made from the tree.
     */
    private static final int CHARACTER_BYTES = 8;

    /** Limits the length of a string, because the parser reads a whole string before its memory can be counted. */
    private static final StreamReadConstraints CONSTRAINTS =
            Json.CONSTRAINTS.rebuild().maxStringLength(512 << 10).build();

    private BoundedJson() {}

    /** Reads exactly one value. */
    public static JsonNode parse(byte[] bytes) {
        return parse(bytes, more -> {});
    }

    /**
     * Like {@link #parse(byte[])}, but reserves the bytes that it needs by calling {@code memory}, which may refuse by
     * throwing.
     */
    public static JsonNode parse(byte[] bytes, LongConsumer memory) {
        return read(bytes, memory, MeteredParser::tree);
    }

    /** Hands over an array's elements one at a time, or else the one value. Returns whether it was an array. */
    public static boolean forEach(byte[] bytes, LongConsumer memory, Consumer<JsonNode> action) {
        return read(bytes, memory, parser -> {
            if (!parser.hasToken(JsonToken.START_ARRAY)) {
                action.accept(parser.tree());
                return false;
            }
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                action.accept(parser.tree());
            }
            return true;
        });
    }

    private interface Reading<T> {
        T from(MeteredParser parser) throws IOException;
    }

    private static <T> T read(byte[] bytes, LongConsumer memory, Reading<T> reading) {
        // A shared factory would keep thousands of the senders' field names, however long, for good.
        JsonFactory factory = JsonFactory.builder()
                .streamReadConstraints(CONSTRAINTS)
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
                .build();
        try (MeteredParser parser = new MeteredParser(factory.createParser(bytes), memory)) {
            if (parser.nextToken() == null) {
                throw new IllegalArgumentException("empty, where JSON was expected");
            }
            T result = reading.from(parser);
            if (parser.nextToken() != null) {
                throw new JsonParseException(parser, "more follows the first value");
            }
            return result;
        } catch (IOException e) {
            throw new IllegalArgumentException(Json.describe(e), e);
        }
    }

    /**
     * A parser that estimates the memory of the tokens that it reads. Each tree is dropped before the next is read, so
     * it reserves only as much as the largest tree needs.
     */
    private static final class MeteredParser extends JsonParserDelegate {
        private static final int GRANT_BYTES = 16 << 10;

        private final LongConsumer memory;
        private long weight;
        private long granted;

        MeteredParser(JsonParser parser, LongConsumer memory) {
            super(parser);
            this.memory = memory;
        }

        JsonNode tree() throws IOException {
            JsonNode tree = Json.MAPPER.readTree(this);
            weight = 0;
            return tree;
        }

        @Override
        public @Nullable JsonToken nextToken() throws IOException {
            JsonToken token = delegate.nextToken();
            weight += TOKEN_BYTES
                    + (token == null || token.isStructStart() || token.isStructEnd()
                            ? 0
                            : (long) CHARACTER_BYTES * textLength());
            if (weight > MAX_TREE_BYTES) {
                throw tooLarge();
            }
            if (weight > granted) {
                memory.accept(weight + GRANT_BYTES - granted);
                granted = weight + GRANT_BYTES;
            }
            return token;
        }

        @Override
        public BigDecimal getDecimalValue() throws IOException {
            try {
                BigDecimal number = delegate.getDecimalValue();
                if (!Json.hasHugeExponent(number)) {
                    return number;
                }
            } catch (NumberFormatException e) {
                throw hugeExponent();
            }
            throw hugeExponent();
        }

        private int textLength() throws IOException {
            try {
                return delegate.getText().length();
            } catch (StreamConstraintsException e) {
                throw tooLarge();
            }
        }

        private JsonParseException hugeExponent() {
            return new JsonParseException(this, "a number's exponent is beyond the limit of " + Json.MAX_EXPONENT);
        }

        private IllegalArgumentException tooLarge() {
            String field = "";
            for (JsonStreamContext level = getParsingContext(); level != null; level = level.getParent()) {
                field = level.hasCurrentName() ? ", in the field " + Text.quote(level.getCurrentName()) : field;
            }
            return new IllegalArgumentException("larger than any job can be, at line %d, column %d%s"
                    .formatted(currentLocation().getLineNr(), currentLocation().getColumnNr(), field));
        }
    }
}
