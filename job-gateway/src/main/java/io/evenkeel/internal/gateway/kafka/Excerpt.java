package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.schemas.OutputChunk;
import io.evenkeel.internal.text.Text;

/** An attempt's log from some offset on, put together from its chunks. Not thread-safe. */
public final class Excerpt {
    /** About the most that one answer holds. */
    public static final int FULL_BYTES = 1 << 20;

    private final LogText text = new LogText();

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
            text.append(LogSource.MARK, noteOn((chunk.getOffset() - next) + " bytes have expired or were lost", next));
            next = chunk.getOffset();
        }
        append(chunk.getOffset(), LogText.of(chunk));
        complete = chunk.getLast();
    }

    /** Ends a log of which no more will come, with what the attempt's result holds where the log falls short. */
    public void conclude(String tail) {
        if (length == 0) {
            append(0, LogText.ofTail(tail));
        } else if (!complete) {
            String more = tail.isEmpty() ? "" : "; this is the end of the output, from the result";
            // The tail may repeat what the log has, and mixes the streams, so it is part of the mark.
            append(
                    length,
                    LogText.of(LogSource.MARK, noteOn("the log breaks off here" + more, length))
                            .append(LogSource.MARK, tail.getBytes(UTF_8)));
        }
        complete = true;
    }

    void cutShort() {
        cutShort = true;
    }

    /** Whether the topic may already hold more. */
    public boolean isFull() {
        return cutShort || text.memory() >= enoughBytes;
    }

    /** Whether it reaches the end of a log that will not grow. */
    public boolean isComplete() {
        return complete;
    }

    /** It stops short of a character whose other bytes are yet to come, so each excerpt can be decoded alone. */
    public LogText text() {
        return new LogText().append(text, 0, text.size() - heldBack());
    }

    public long nextOffset() {
        return next - heldBack();
    }

    long length() {
        return length;
    }

    private void append(long offset, LogText data) {
        long end = offset + data.size();
        if (end > next) {
            text.append(data, (int) (next - offset), data.size());
            next = end;
        }
        length = Math.max(length, end);
    }

    private int heldBack() {
        return complete ? 0 : Text.unfinishedBytes(text.bytes(), text.size());
    }

    private static byte[] noteOn(String fault, long offset) {
        return ((offset == 0 ? "" : "\n") + Outputs.note(fault)).getBytes(UTF_8);
    }
}
