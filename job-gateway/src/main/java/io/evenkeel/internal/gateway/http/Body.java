package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.jobs.JobRules;
import io.javalin.http.HttpStatus;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** Collects a request's body in chunks, and enforces both the limit on its size and the request's memory allowance. */
final class Body {
    static final int CHUNK_BYTES = 8 << 10;
    private static final int CHUNK_OVERHEAD = 32;

    private final RequestMemory.Allowance memory;
    private final List<byte[]> chunks = new ArrayList<>();
    private int size;

    Body(RequestMemory.Allowance memory) {
        this.memory = memory;
    }

    static void requireWithinLimit(long bytes) {
        if (bytes > JobRules.MAX_REQUEST_BYTES) {
            throw new Problem(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "the body is beyond the limit of " + (JobRules.MAX_REQUEST_BYTES >> 20) + " MiB");
        }
    }

    /**
     * Decompresses the body if it is gzip. Gzip is recognised by its first bytes, because a compressed file is often
     * posted without {@code Content-Encoding}.
     */
    static byte[] unpacked(byte[] bytes, RequestMemory.Allowance memory) {
        if (bytes.length < 2 || bytes[0] != 0x1F || bytes[1] != (byte) 0x8B) {
            return bytes;
        }
        Body plain = new Body(memory);
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
            byte[] buffer = new byte[CHUNK_BYTES];
            for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
                plain.add(buffer, length);
            }
        } catch (IOException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the body is gzip that is damaged or cut short");
        }
        return plain.join();
    }

    void add(byte[] buffer, int length) {
        requireWithinLimit((long) size + length);
        // Reserve twice the length. The second copy is the joined body at first, and later the records for Kafka.
        memory.take(2L * length + CHUNK_OVERHEAD);
        chunks.add(Arrays.copyOf(buffer, length));
        size += length;
    }

    byte[] join() {
        ByteBuffer whole = ByteBuffer.allocate(size);
        chunks.forEach(whole::put);
        discard();
        return whole.array();
    }

    void discard() {
        chunks.clear();
        size = 0;
    }
}
