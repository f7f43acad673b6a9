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

    /** The offset in the log of the next byte to append. */
    private long next;

    /** How long the log is known to be. */
    private long length;

    private boolean complete;
    private boolean cutShort;

    Excerpt(long from, long knownLength) {
        this(from, knownLength, FULL_BYTES);
    }

    /** Starts an excerpt at the byte offset {@code from}. It counts as full once it holds {@code enoughBytes}. */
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

    /**
     * Completes the excerpt of a log that will not grow. If the log is missing or breaks off, this appends
     * {@code tail}, the end of the output that the attempt's result holds.
     */
    public void conclude(String tail) {
        if (length == 0) {
            append(0, LogText.ofTail(tail));
        } else if (!complete) {
            String more = tail.isEmpty() ? "" : "; this is the end of the output, from the result";
            // The tail may repeat the log, and mixes stdout with stderr, so it is labelled as part of Evenkeel's note.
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

    /** Whether reading stopped at a limit of size or time, so that the topic may already hold more of the log. */
    public boolean isFull() {
        return cutShort || text.memory() >= enoughBytes;
    }

    /** Whether it reaches the end of a log that will not grow. */
    public boolean isComplete() {
        return complete;
    }

    /**
     * The excerpt's text. An incomplete UTF-8 character at the end is held back, so that each excerpt can be decoded
     * alone.
     */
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
