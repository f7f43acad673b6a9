package io.evenkeel.internal.executor.programs;

import io.evenkeel.executor.Completion;
import java.util.Arrays;

/**
 * Divides a program's standard output into answers and other lines. It holds at most one line, and only one that starts
 * with a brace. Not thread-safe.
 */
final class AnswerReader {
    /** Room for the longest reply in Base64. */
    static final int MAX_LINE_BYTES = 2 << 20;

    private static final int USUAL_LINE_BYTES = 1024;

    /** The spaces, or the byte order mark, that may stand before an answer. */
    private static final int MAX_INDENT = 8;

    /** Where the lines go. */
    interface Listener {
        void onAnswer(Answer answer);

        /** A part of a line that is no answer. The array is used again. */
        void onLog(byte[] bytes, int from, int length);
    }

    private enum State {
        LINE_START,
        OBJECT,
        TEXT,
        TOO_LONG
    }

    private final Listener listener;
    private State state = State.LINE_START;
    private byte[] line = new byte[USUAL_LINE_BYTES];
    private int length;

    AnswerReader(Listener listener) {
        this.listener = listener;
    }

    void append(byte[] chunk, int count) {
        for (int at = 0; at < count; ) {
            at = state == State.LINE_START ? begin(chunk, at) : goOn(chunk, at, count);
        }
    }

    /** The output has ended, perhaps within a line. */
    void finish() {
        if (state == State.OBJECT) {
            endLine();
        }
    }

    /** What it takes of the heap. */
    int bytes() {
        return line.length;
    }

    private int begin(byte[] chunk, int at) {
        byte next = chunk[at];
        boolean indents =
                next == ' ' || next == '\t' || next == (byte) 0xEF || next == (byte) 0xBB || next == (byte) 0xBF;
        if (indents && length < MAX_INDENT) {
            line[length++] = next;
            return at + 1;
        }
        state = next == '{' ? State.OBJECT : State.TEXT;
        if (state == State.TEXT && length > 0) {
            listener.onLog(line, 0, length);
        }
        length = 0;
        return at;
    }

    /** Takes what the chunk has of the present line, and returns where that ends. */
    private int goOn(byte[] chunk, int from, int count) {
        int to = from;
        while (to < count - 1 && chunk[to] != '\n') {
            to++;
        }
        boolean endsLine = chunk[to++] == '\n';
        if (state == State.TEXT) {
            listener.onLog(chunk, from, to - from);
        } else if (state == State.OBJECT) {
            keep(chunk, from, to - from);
        }
        if (endsLine) {
            endLine();
        }
        return to;
    }

    private void keep(byte[] chunk, int from, int count) {
        if (length + count > MAX_LINE_BYTES) {
            state = State.TOO_LONG;
            listener.onAnswer(Answer.broken(Completion.rejected(
                    "its program's answer is too long: the limit is " + MAX_LINE_BYTES + " bytes on one line")));
            return;
        }
        if (length + count > line.length) {
            line = Arrays.copyOf(line, Math.min(MAX_LINE_BYTES, 2 * (length + count)));
        }
        System.arraycopy(chunk, from, line, length, count);
        length += count;
    }

    private void endLine() {
        if (state == State.OBJECT) {
            Answer.parse(line, length).ifPresentOrElse(listener::onAnswer, () -> listener.onLog(line, 0, length));
        }
        state = State.LINE_START;
        length = 0;
        line = line.length > USUAL_LINE_BYTES ? new byte[USUAL_LINE_BYTES] : line;
    }
}
