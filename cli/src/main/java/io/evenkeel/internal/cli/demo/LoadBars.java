package io.evenkeel.internal.cli.demo;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Columns;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Draws the load of each server, for the consumer group and for Evenkeel. On a terminal one frame is redrawn in place.
 * Otherwise a frame is printed every few seconds.
 */
final class LoadBars {
    private static final int WIDTH = 20;
    private static final long TERMINAL_FRAME_MS = 200;
    private static final long FILE_FRAME_MS = 3000;

    private final PrintWriter out;
    private final boolean terminal;
    private final Servers group;
    private final Servers evenkeel;
    private long nextFrameAt;
    private boolean drawn;

    LoadBars(PrintWriter out, boolean terminal, Servers group, Servers evenkeel) {
        this.out = out;
        this.terminal = terminal;
        this.group = group;
        this.evenkeel = evenkeel;
        nextFrameAt = Monotonic.now() + (terminal ? 0 : FILE_FRAME_MS);
    }

    void drawIfDue() {
        if (Monotonic.now() >= nextFrameAt) {
            draw();
        }
    }

    void draw() {
        nextFrameAt = Monotonic.now() + (terminal ? TERMINAL_FRAME_MS : FILE_FRAME_MS);
        Columns columns = new Columns("server", "cores", "consumer group", "Evenkeel");
        IntStream.range(0, Servers.CORES.size())
                .forEach(server -> columns.add(
                        Servers.name(server),
                        Servers.CORES.get(server),
                        bar(group.load(server)),
                        bar(evenkeel.load(server))));
        columns.add("", "", progress(group), progress(evenkeel));
        if (terminal && drawn) {
            // Erases the last frame, which has a blank line, the headings, the servers and the progress.
            out.printf(Locale.ROOT, "\033[%dA\033[J", Servers.CORES.size() + 3);
        }
        out.println();
        columns.print(out);
        out.flush();
        drawn = true;
    }

    private static String progress(Servers side) {
        return side.done() < SkewedTopic.RECORDS
                ? side.done() + " of " + SkewedTopic.RECORDS + " records"
                : "mean load over " + Columns.decimal(side.seconds(), 1) + " s";
    }

    private static String bar(double share) {
        int filled = (int) Math.round(Math.min(1, share) * WIDTH);
        return String.format(Locale.ROOT, "%s%s %3.0f%%", "█".repeat(filled), "·".repeat(WIDTH - filled), 100 * share);
    }
}
