package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.Optional;

/** Tells text from other bytes. */
public final class Utf8 {
    private Utf8() {}

    /** Empty unless all of the bytes are UTF-8. The buffer is left as it is. */
    public static Optional<String> decode(ByteBuffer bytes) {
        CharBuffer text = CharBuffer.allocate(bytes.remaining());
        return UTF_8.newDecoder().decode(bytes.duplicate(), text, true).isError()
                ? Optional.empty()
                : Optional.of(text.flip().toString());
    }
}
