package io.evenkeel.internal.executor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.schemas.OutputChunk;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Turns what one attempt writes into the chunks of its log. The first {@code HEAD_BYTES} are given out as they are
 * written. Of the rest only about the last {@code TAIL_BYTES} are kept, and are given out when the attempt ends. A note
 * in the log marks each gap. Not thread-safe.
 */
final class OutputBuffer {
    static final int BLOCK_BYTES = 16 << 10;
    static final int HEAD_BYTES = 8 << 20;
    static final int TAIL_BYTES = 1 << 20;

    /** One more than the tail needs, because the newest block may be nearly empty. */
    private static final int TAIL_BLOCKS = TAIL_BYTES / BLOCK_BYTES + 1;

    /**
     * A piece of the output, at the offset {@code start} in all that was written. The two sets say which bytes are
     * standard error and which are Evenkeel's notes. The other bytes are standard output.
     */
    private record Block(long start, ByteBuffer bytes, BitSet errors, BitSet marks) {
        /** Takes as many of the bytes as it has room for, and returns how many that is. */
        int put(LogSource source, byte[] more, int from, int length) {
            int count = Math.min(length, bytes.remaining());
            if (source != LogSource.STDOUT) {
                (source.isStderr() ? errors : marks).set(bytes.position(), bytes.position() + count);
            }
            bytes.put(more, from, count);
            return count;
        }

        void appendTo(LogText text) {
            int from = 0;
            for (int to = 1; to <= bytes.position(); to++) {
                if (to == bytes.position() || sourceAt(to) != sourceAt(from)) {
                    text.append(sourceAt(from), bytes.array(), bytes.arrayOffset() + from, to - from);
                    from = to;
                }
            }
        }

        private LogSource sourceAt(int index) {
            if (marks.get(index)) {
                return LogSource.MARK;
            }
            return errors.get(index) ? LogSource.STDERR : LogSource.STDOUT;
        }
    }

    private final List<Block> blocks = new ArrayList<>();
    private long written;

    /** The written bytes that have been given out, or noted as left out. */
    private long accounted;

    private long logLength;
    private boolean inMidLine;
    private boolean pauseIsNoted;
    private boolean ended;
    private boolean lastIsGiven;

    void append(LogSource source, byte[] bytes, int from, int length) {
        for (int done = 0; done < length; ) {
            int count = room().put(source, bytes, from + done, length - done);
            done += count;
            written += count;
        }
    }

    void end() {
        ended = true;
    }

    boolean hasEnded() {
        return ended;
    }

    boolean isBlank() {
        return written == 0;
    }

    int blocks() {
        return blocks.size();
    }

    /** Gives up one block, from the middle, since the start and the end tell most. */
    void shed() {
        blocks.remove((blocks.size() - 1) / 2);
    }

    boolean hasNext() {
        if (ended || blocks.isEmpty()) {
            return ended && !lastIsGiven;
        }
        long start = blocks.get(0).start();
        return start < HEAD_BYTES || (start > accounted && !pauseIsNoted);
    }

    OutputChunk next() {
        LogText data = new LogText();
        if (blocks.isEmpty()) {
            skipTo(written, data);
        } else if (ended || blocks.get(0).start() < HEAD_BYTES) {
            Block block = blocks.remove(0);
            int length = block.bytes().position();
            skipTo(block.start(), data);
            block.appendTo(data);
            accounted += length;
            inMidLine = block.bytes().get(length - 1) != '\n';
        } else {
            pauseIsNoted = true;
            note(
                    "the output has passed %d MiB; its last %d MiB follows when the attempt ends"
                            .formatted(HEAD_BYTES >> 20, TAIL_BYTES >> 20),
                    data);
        }
        lastIsGiven = ended && blocks.isEmpty() && accounted == written;
        OutputChunk chunk = data.toChunk(logLength, lastIsGiven);
        logLength += data.size();
        return chunk;
    }

    private Block room() {
        if (!blocks.isEmpty()) {
            Block newest = blocks.get(blocks.size() - 1);
            if (newest.bytes().hasRemaining() && newest.start() + newest.bytes().position() == written) {
                return newest;
            }
        }
        int oldestOfTail = blocks.size() - TAIL_BLOCKS;
        ByteBuffer fresh = oldestOfTail >= 0 && blocks.get(oldestOfTail).start() >= HEAD_BYTES
                ? blocks.remove(oldestOfTail).bytes().clear()
                : ByteBuffer.allocate(BLOCK_BYTES);
        Block block = new Block(written, fresh, new BitSet(0), new BitSet(0));
        blocks.add(block);
        return block;
    }

    private void skipTo(long place, LogText data) {
        if (place > accounted) {
            note((place - accounted) + " bytes are left out", data);
            accounted = place;
        }
    }

    private void note(String text, LogText data) {
        data.append(LogSource.MARK, ((inMidLine ? "\n" : "") + Outputs.note(text)).getBytes(UTF_8));
        inMidLine = false;
    }
}
