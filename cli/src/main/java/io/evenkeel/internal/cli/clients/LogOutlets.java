package io.evenkeel.internal.cli.clients;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.jobs.LogSource;
import java.io.PrintWriter;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Where a command prints each source of a log. A source that has no writer is left out. */
record LogOutlets(Map<LogSource, PrintWriter> writers) {

    /** Prints the whole log to one writer, with Evenkeel's marks in place. */
    static LogOutlets together(PrintWriter writer) {
        return new LogOutlets(Stream.of(LogSource.values()).collect(toMap(source -> source, source -> writer)));
    }

    /** Each stream where the command itself would have printed it. */
    static LogOutlets apart(PrintWriter out, PrintWriter err) {
        return new LogOutlets(Stream.of(LogSource.values())
                .collect(toMap(source -> source, source -> source.isStdout() ? out : err)));
    }

    /** Prints the wanted sources to {@code out}, and Evenkeel's marks to {@code err}. */
    static LogOutlets only(Predicate<LogSource> wanted, PrintWriter out, PrintWriter err) {
        return new LogOutlets(Stream.of(LogSource.values())
                .filter(wanted.or(LogSource.MARK::equals))
                .collect(toMap(source -> source, source -> source == LogSource.MARK ? err : out)));
    }

    /**
     * Prints bytes to their source's writer. Throws {@link CancellationException} once the reader has gone, as after
     * {@code | head}.
     */
    void print(LogSource source, byte[] bytes) {
        PrintWriter writer = writers.get(source);
        if (writer != null && !StandardOutput.pass(bytes, writer)) {
            throw new CancellationException();
        }
    }
}
