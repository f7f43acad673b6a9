package io.evenkeel.internal.cli.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.jobs.LogSource;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;

/** Prints the logs of a gang's ranks as they come, in whole lines, so that no rank breaks into another's. */
final class GangPrinter implements JobFollower.Sink {
    /** A longer line is broken, which bounds what is held. */
    private static final int MAX_LINE_BYTES = 1 << 20;

    private final LogOutlets outlets;
    private final PrintWriter err;
    private final boolean labelsEveryLine;
    private final Map<Integer, Map<LogSource, ByteArrayOutputStream>> unfinishedLines = new HashMap<>();
    private final Map<Integer, Integer> attempts = new HashMap<>();

    /** @param labelsEveryLine whether every line starts with its rank, or only those of marks */
    GangPrinter(LogOutlets outlets, PrintWriter err, boolean labelsEveryLine) {
        this.outlets = outlets;
        this.err = err;
        this.labelsEveryLine = labelsEveryLine;
    }

    @Override
    public void accept(int rank, LogPart part) {
        if (part.text().size() > 0) {
            Integer before = attempts.put(rank, part.attempt());
            if (before != null && before != part.attempt()) {
                err.println("==> rank " + rank + ", attempt " + part.attempt() + " <==");
            }
        }
        part.text().forEach((source, bytes) -> take(rank, source, bytes));
        if (part.complete()) {
            finishLines(rank);
        }
    }

    private void take(int rank, LogSource source, byte[] bytes) {
        if (source == LogSource.MARK) {
            // A mark stands for omitted output, so the bytes after it do not continue an unfinished line.
            finishLines(rank);
        }
        ByteArrayOutputStream line = unfinishedLines
                .computeIfAbsent(rank, unused -> new EnumMap<>(LogSource.class))
                .computeIfAbsent(source, unused -> new ByteArrayOutputStream());
        ByteArrayOutputStream ready = new ByteArrayOutputStream();
        for (byte next : bytes) {
            if (next != '\n') {
                if (line.size() == MAX_LINE_BYTES) {
                    moveLine(rank, source, line, ready);
                }
                line.write(next);
            } else if (line.size() > 0 || source != LogSource.MARK) {
                moveLine(rank, source, line, ready);
            }
        }
        outlets.print(source, ready.toByteArray());
    }

    private void finishLines(int rank) {
        unfinishedLines.getOrDefault(rank, Map.of()).forEach((source, line) -> {
            if (line.size() > 0) {
                ByteArrayOutputStream ready = new ByteArrayOutputStream();
                moveLine(rank, source, line, ready);
                outlets.print(source, ready.toByteArray());
            }
        });
    }

    private void moveLine(int rank, LogSource source, ByteArrayOutputStream line, ByteArrayOutputStream ready) {
        if (labelsEveryLine || source == LogSource.MARK) {
            ready.writeBytes(("[rank " + rank + "] ").getBytes(UTF_8));
        }
        ready.writeBytes(line.toByteArray());
        ready.write('\n');
        line.reset();
    }
}
