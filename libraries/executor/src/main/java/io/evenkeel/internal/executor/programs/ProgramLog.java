package io.evenkeel.internal.executor.programs;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.NodeAttempt;
import io.evenkeel.internal.executor.OutputTail;
import io.evenkeel.internal.text.Text;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Passes on what a program prints to the attempt that has the program. Thread-safe. */
final class ProgramLog {
    private static final int CHUNK_BYTES = 8192;
    private static final int LAST_LINE_BYTES = 200;

    private final InputStream errors;
    private final OutputTail tail = new OutputTail();
    private final byte[] chunk = new byte[CHUNK_BYTES];
    private @Nullable Attempt attempt;

    ProgramLog(InputStream errors) {
        this.errors = errors;
    }

    synchronized void attach(Attempt next) {
        attempt = next;
    }

    /** All that the program wrote to standard error before its answer is in the attempt's log when this returns. */
    synchronized void detach() {
        drainErrors();
        attempt = null;
    }

    /** Takes what the program wrote to standard output, other than an answer. */
    synchronized void write(byte[] bytes, int from, int length) {
        pass(Attempt::output, bytes, from, length);
    }

    synchronized void mark(String text) {
        if (attempt != null) {
            NodeAttempt.mark(attempt, text);
        }
    }

    /** Takes what waits on standard error, and never blocks. Returns whether there was anything. */
    synchronized boolean drainErrors() {
        return Pipes.drain(errors, chunk, (bytes, length) -> pass(Attempt::errors, bytes, 0, length));
    }

    /** The last line that is not blank, which usually says why a program has died. */
    Optional<String> lastLine() {
        drainErrors();
        return tail.text()
                .lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .reduce((earlier, later) -> later)
                .map(line -> Text.head(line, LAST_LINE_BYTES));
    }

    private void pass(Function<Attempt, PrintStream> stream, byte[] bytes, int from, int length) {
        tail.write(bytes, from, length);
        if (attempt != null) {
            stream.apply(attempt).write(bytes, from, length);
        }
    }
}
