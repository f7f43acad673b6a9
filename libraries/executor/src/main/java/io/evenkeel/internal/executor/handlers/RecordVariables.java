package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.schemas.FeedRecord;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** What a command is told of a feed's record, beside the value on its standard input. */
final class RecordVariables {
    private static final String PREFIX = "EVENKEEL_RECORD_";

    /** Longer keys are not passed. This is well below the system's limit for one variable, as text or as Base64. */
    private static final int MAX_KEY_BYTES = 16 << 10;

    private RecordVariables() {}

    static Map<String, String> of(FeedRecord record) {
        Map<String, String> variables = new HashMap<>();
        variables.put(PREFIX + "TOPIC", record.getTopic());
        variables.put(PREFIX + "PARTITION", String.valueOf(record.getPartition()));
        variables.put(PREFIX + "OFFSET", String.valueOf(record.getOffset()));
        variables.put(PREFIX + "TIMESTAMP", String.valueOf(record.getTimestamp()));
        variables.put(PREFIX + "KEY_SIZE", size(record.getKey()));
        variables.put(PREFIX + "VALUE_SIZE", size(record.getValue()));
        record.getKey().filter(key -> key.remaining() <= MAX_KEY_BYTES).ifPresent(key -> {
            variables.put(
                    PREFIX + "KEY_BASE64",
                    UTF_8.decode(Base64.getEncoder().encode(key.duplicate())).toString());
            Buffers.textOf(key)
                    .filter(text -> text.indexOf(0) < 0)
                    .ifPresent(text -> variables.put(PREFIX + "KEY", text));
        });
        return variables;
    }

    /** The size in bytes, or -1 for null, as in a consumer's record. */
    private static String size(Optional<ByteBuffer> bytes) {
        return String.valueOf(bytes.map(ByteBuffer::remaining).orElse(-1));
    }
}
