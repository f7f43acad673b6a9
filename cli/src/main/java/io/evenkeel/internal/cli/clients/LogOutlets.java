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

    /** The whole log, with its marks where they belong. */
    static LogOutlets together(PrintWriter writer) {
        return new LogOutlets(Stream.of(LogSource.values()).collect(toMap(source -> source, source -> writer)));
    }

    /** Each stream where the command itself would have printed it. */
    static LogOutlets apart(PrintWriter out, PrintWriter err) {
        return new LogOutlets(Stream.of(LogSource.values())
                .collect(toMap(source -> source, source -> source.isStdout() ? out : err)));
    }

    /** The wanted sources are the result, and marks are remarks on it. */
    static LogOutlets only(Predicate<LogSource> wanted, PrintWriter out, PrintWriter err) {
        return new LogOutlets(Stream.of(LogSource.values())
                .filter(wanted.or(LogSource.MARK::equals))
                .collect(toMap(source -> source, source -> source == LogSource.MARK ? err : out)));
    }

    /** Throws {@link CancellationException} once nobody reads it, as behind {@code | head}. */
    void print(LogSource source, byte[] bytes) {
        PrintWriter writer = writers.get(source);
        if (writer != null && !StandardOutput.pass(bytes, writer)) {
            throw new CancellationException();
        }
    }
}
