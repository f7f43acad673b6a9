package io.evenkeel.internal.executor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.executor.Attempt;
import io.evenkeel.schemas.Job;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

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
    /** A stream's buffers cost more than a short job does, and most handlers print nothing. */
    public static final class Printer {
        private final OutputStream log;
        private @Nullable PrintStream stream;

        public Printer(OutputStream log) {
            this.log = log;
        }

        public synchronized PrintStream get() {
            if (stream == null) {
                stream = new PrintStream(log, false, UTF_8);
            }
            return stream;
        }
    }

    @Override
    public PrintStream output() {
        return printer.get();
    }

    @Override
    public List<Integer> devices(String resource) {
        return held.getOrDefault(resource, List.of());
    }
}
