package io.evenkeel.internal.cli.progress;

import java.io.PrintWriter;
import java.util.function.UnaryOperator;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** Progress on standard error: a bar on a terminal, and otherwise a line for each tenth. */
public final class ProgressMeter implements AutoCloseable {
    private final String what;
    private long total;
    private final PrintWriter err;
    private final @Nullable ProgressBar bar;
    private long done;
    private String remark = "";

    private ProgressMeter(String what, long total, PrintWriter err, UnaryOperator<ProgressBarBuilder> style) {
        this.what = what;
        this.total = total;
        this.err = err;
        bar = !hasTerminal()
                ? null
                : style.apply(new ProgressBarBuilder())
                        .setTaskName(what)
                        .setInitialMax(total)
                        .setUpdateIntervalMillis(200)
                        .setStyle(ProgressBarStyle.ASCII)
                        .build();
    }

    public ProgressMeter(String what, long total, PrintWriter err) {
        this(what, total, err, UnaryOperator.identity());
    }

    /** Returns a meter with no estimate of the time left, for items whose sizes differ too much to give one. */
    public static ProgressMeter uneven(String what, long total, PrintWriter err) {
        return new ProgressMeter(what, total, err, style -> style.hideEta().continuousUpdate());
    }

    public synchronized void step() {
        stepTo(done + 1, total);
    }

    /** Sets both the count and the total, for work that can grow or be undone. */
    public synchronized void stepTo(long newDone, long newTotal) {
        boolean anotherTenth = newDone * 10 / newTotal > done * 10 / newTotal;
        done = newDone;
        total = newTotal;
        if (bar != null) {
            bar.maxHint(total).stepTo(done);
        } else if (anotherTenth) {
            err.println(what + ": " + done + " of " + total + (remark.isEmpty() || done == total ? "" : ", " + remark));
        }
    }

    /** Sets a text that is shown beside the count from now on. */
    public synchronized void remark(String text) {
        remark = text;
        if (bar != null) {
            bar.setExtraMessage(text);
        }
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
        }
    }

    @SuppressWarnings("SystemConsoleNull") // Where there is always a console, the bar is drawn even into a file.
    public static boolean hasTerminal() {
        return System.console() != null;
    }
}
