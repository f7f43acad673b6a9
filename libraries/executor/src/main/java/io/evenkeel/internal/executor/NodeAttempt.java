package io.evenkeel.internal.executor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.schemas.Job;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** What a handler is shown of its attempt. */
public record NodeAttempt(
        Job job,
        int task,
        int number,
        String node,
        double speed,
        Printer printer,
        Map<String, List<Integer>> held,
        List<String> peers)
        implements Attempt {
    /**
     * Creates an attempt's print streams on first use, because their buffers cost more than a short job does, and most
     * handlers print nothing.
     */
    public static final class Printer {
        private final Function<LogSource, OutputStream> log;
        private final Map<LogSource, PrintStream> streams = new EnumMap<>(LogSource.class);

        public Printer(Function<LogSource, OutputStream> log) {
            this.log = log;
        }

        public synchronized PrintStream get(LogSource source) {
            return streams.computeIfAbsent(source, unused -> new PrintStream(log.apply(source), false, UTF_8));
        }
    }

    /** Puts a line of Evenkeel's own in an attempt's log, apart from what its handler has written. */
    public static void mark(Attempt attempt, String text) {
        PrintStream marks = attempt instanceof NodeAttempt own ? own.printer.get(LogSource.MARK) : attempt.errors();
        marks.print("\n" + Outputs.note(text));
    }

    @Override
    public PrintStream output() {
        return printer.get(LogSource.STDOUT);
    }

    @Override
    public PrintStream errors() {
        return printer.get(LogSource.STDERR);
    }

    @Override
    public List<Integer> devices(String resource) {
        return held.getOrDefault(resource, List.of());
    }
}
