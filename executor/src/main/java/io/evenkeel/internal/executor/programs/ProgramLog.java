package io.evenkeel.internal.executor.programs;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.OutputTail;
import io.evenkeel.internal.text.Text;
import java.io.InputStream;
import java.util.Optional;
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

    synchronized void write(byte[] bytes, int from, int length) {
        tail.write(bytes, from, length);
        if (attempt != null) {
            attempt.output().write(bytes, from, length);
        }
    }

    /** Takes what waits on standard error, and never blocks. Returns whether there was anything. */
    synchronized boolean drainErrors() {
        return Pipes.drain(errors, chunk, (bytes, length) -> write(bytes, 0, length));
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
}
