package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.Optional;

/** Reads what remains in a buffer, and leaves the buffer as it is. */
public final class Buffers {
    private Buffers() {}

    public static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(buffer.position(), bytes);
        return bytes;
    }

    /** Empty unless all of the bytes are UTF-8. */
    public static Optional<String> textOf(ByteBuffer bytes) {
        CharBuffer text = CharBuffer.allocate(bytes.remaining());
        return UTF_8.newDecoder().decode(bytes.duplicate(), text, true).isError()
                ? Optional.empty()
                : Optional.of(text.flip().toString());
    }
}
