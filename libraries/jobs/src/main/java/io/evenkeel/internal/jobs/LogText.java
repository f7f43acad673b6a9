package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.schemas.OutputChunk;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A stretch of a log: its bytes in order, and the source of each. Not thread-safe. */
public final class LogText {
    /** The media type of {@link #frames}. */
    public static final String FRAMES_TYPE = "application/vnd.evenkeel.log";

    private static final int FRAME_HEADER_BYTES = 1 + Integer.BYTES;
    private static final int SPAN_BYTES = 32;

    private record Span(LogSource source, int length) {}

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final List<Span> spans = new ArrayList<>();

    public static LogText of(LogSource source, byte[] bytes) {
        return new LogText().append(source, bytes);
    }

    /**
     * Reads a chunk of output. If its spans do not cover its data, it is taken to come from a node of version 0.2.0,
     * whose streams are mixed and whose only mark, if any, is at the start.
     */
    public static LogText of(OutputChunk chunk) {
        byte[] data = new byte[chunk.getData().remaining()];
        chunk.getData().duplicate().get(data);
        List<Integer> pairs = chunk.getSpans();
        LogText text = new LogText();
        for (int index = 0; index + 1 < pairs.size(); index += 2) {
            int length = pairs.get(index + 1);
            if (length < 0 || length > data.length - text.size()) {
                break;
            }
            text.append(LogSource.of(pairs.get(index)), data, text.size(), length);
        }
        return text.size() == data.length ? text : mixed(data, Outputs.leadingNoteBytes(data));
    }

    /** The output that a job's result holds. */
    public static LogText ofTail(String tail) {
        return mixed(tail.getBytes(UTF_8), Outputs.cutMarkBytes(tail));
    }

    /** Reads {@link #frames}. Throws {@link IllegalArgumentException} if the last is not whole. */
    public static LogText ofFrames(byte[] frames) {
        LogText text = new LogText();
        for (ByteBuffer rest = ByteBuffer.wrap(frames); rest.hasRemaining(); ) {
            LogSource source = LogSource.of(rest.get());
            int length = rest.remaining() < Integer.BYTES ? -1 : rest.getInt();
            if (length < 0 || length > rest.remaining()) {
                throw new IllegalArgumentException("a frame of the log is cut short");
            }
            text.append(source, frames, rest.position(), length);
            rest.position(rest.position() + length);
        }
        return text;
    }

    public LogText append(LogSource source, byte[] more) {
        return append(source, more, 0, more.length);
    }

    public LogText append(LogSource source, byte[] more, int from, int length) {
        if (length > 0) {
            int last = spans.size() - 1;
            int before = last >= 0 && spans.get(last).source() == source
                    ? spans.remove(last).length()
                    : 0;
            spans.add(new Span(source, before + length));
            bytes.write(more, from, length);
        }
        return this;
    }

    /** Appends the other's bytes from {@code from} up to {@code to}. */
    public LogText append(LogText other, int from, int to) {
        byte[] all = other.bytes();
        int start = 0;
        for (Span span : other.spans) {
            int first = Math.max(from, start);
            start += span.length();
            append(span.source(), all, first, Math.min(to, start) - first);
        }
        return this;
    }

    public int size() {
        return bytes.size();
    }

    /** About the memory that it takes, which is far more than its size if the sources keep changing. */
    public long memory() {
        return size() + (long) SPAN_BYTES * spans.size();
    }

    public boolean has(LogSource source) {
        return spans.stream().anyMatch(span -> span.source() == source);
    }

    /** Hands over each run of bytes from one source, in order. */
    public void forEach(BiConsumer<LogSource, byte[]> action) {
        byte[] all = bytes();
        int start = 0;
        for (Span span : spans) {
            action.accept(span.source(), Arrays.copyOfRange(all, start, start + span.length()));
            start += span.length();
        }
    }

    public byte[] bytes() {
        return bytes.toByteArray();
    }

    public byte[] bytes(Predicate<LogSource> wanted) {
        ByteArrayOutputStream chosen = new ByteArrayOutputStream();
        forEach((source, run) -> chosen.write(run, 0, wanted.test(source) ? run.length : 0));
        return chosen.toByteArray();
    }

    /**
     * Encodes the log as one frame for each run of bytes from one source. A frame is the source in one byte, the length
     * in four big-endian bytes, and then the data.
     */
    public byte[] frames() {
        ByteBuffer frames = ByteBuffer.allocate(size() + FRAME_HEADER_BYTES * spans.size());
        forEach((source, run) ->
                frames.put((byte) source.code()).putInt(run.length).put(run));
        return frames.array();
    }

    public OutputChunk toChunk(long offset, boolean last) {
        List<Integer> pairs = spans.stream()
                .flatMap(span -> Stream.of(span.source().code(), span.length()))
                .toList();
        return new OutputChunk(offset, ByteBuffer.wrap(bytes()), last, pairs);
    }

    private static LogText mixed(byte[] data, int markBytes) {
        return new LogText()
                .append(LogSource.MARK, data, 0, markBytes)
                .append(LogSource.MIXED, data, markBytes, data.length - markBytes);
    }
}
