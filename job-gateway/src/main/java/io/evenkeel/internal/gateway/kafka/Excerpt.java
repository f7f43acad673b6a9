package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.schemas.OutputChunk;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** An attempt's log from some offset on, put together from its chunks. Not thread-safe. */
public final class Excerpt {
    /** About the most that one answer holds. */
    public static final int FULL_BYTES = 1 << 20;

    private static final int MAX_CHARACTER_BYTES = 4;

    private final ByteArrayOutputStream text = new ByteArrayOutputStream();

    private final int enoughBytes;

    /** The offset of the next byte that it wants. */
    private long next;

    /** How long the log is known to be. */
    private long length;

    private boolean complete;
    private boolean cutShort;

    Excerpt(long from, long knownLength) {
        this(from, knownLength, FULL_BYTES);
    }

    /** It takes no further chunk once it has {@code enoughBytes}. */
    Excerpt(long from, long knownLength, int enoughBytes) {
        this.enoughBytes = enoughBytes;
        next = from;
        length = knownLength;
    }

    /** Chunks come in order. Some may be missing, and some repeated. */
    void add(OutputChunk chunk) {
        if (chunk.getOffset() > next) {
            text.writeBytes(noteOn((chunk.getOffset() - next) + " bytes have expired or were lost", next));
            next = chunk.getOffset();
        }
        append(chunk.getOffset(), chunk.getData().duplicate());
        complete = chunk.getLast();
    }

    /** Ends a log of which no more will come, with what the attempt's result holds where the log falls short. */
    public void conclude(String tail) {
        if (length == 0) {
            append(0, UTF_8.encode(tail));
        } else if (!complete) {
            String more = tail.isEmpty() ? "" : "; this is the end of the output, from the result";
            append(length, ByteBuffer.wrap(noteOn("the log breaks off here" + more, length)));
            append(length, UTF_8.encode(tail));
        }
        complete = true;
    }

    void cutShort() {
        cutShort = true;
    }

    /** Whether the topic may already hold more. */
    public boolean isFull() {
        return cutShort || text.size() >= enoughBytes;
    }

    /** Whether it reaches the end of a log that will not grow. */
    public boolean isComplete() {
        return complete;
    }

    /** They stop short of a character whose other bytes are yet to come, so each excerpt can be decoded alone. */
    public byte[] bytes() {
        return Arrays.copyOf(text.toByteArray(), text.size() - heldBack());
    }

    public long nextOffset() {
        return next - heldBack();
    }

    long length() {
        return length;
    }

    private void append(long offset, ByteBuffer data) {
        long end = offset + data.remaining();
        if (end > next) {
            byte[] wanted = new byte[(int) (end - next)];
            data.get(data.limit() - wanted.length, wanted);
            text.writeBytes(wanted);
            next = end;
        }
        length = Math.max(length, end);
    }

    private int heldBack() {
        byte[] bytes = text.toByteArray();
        for (int count = 1; !complete && count < MAX_CHARACTER_BYTES && count <= bytes.length; count++) {
            // A character's first byte has a leading one for each of its bytes, and the others have a single one.
            int ones = Integer.numberOfLeadingZeros(~bytes[bytes.length - count] << 24);
            if (ones != 1) {
                return ones > count && ones <= MAX_CHARACTER_BYTES ? count : 0;
            }
        }
        return 0;
    }

    private static byte[] noteOn(String fault, long offset) {
        return ((offset == 0 ? "" : "\n") + Outputs.note(fault)).getBytes(UTF_8);
    }
}
