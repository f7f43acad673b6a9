package io.evenkeel.internal.cli.clients;

import io.evenkeel.internal.client.LogPart;
import java.io.PrintWriter;

/** Prints logs as they were written. Where there are several, a heading on standard error says which is which. */
final class LogPrinter implements JobFollower.Sink {
    private final LogOutlets outlets;
    private final PrintWriter err;
    private final boolean severalTasks;
    private String heading = "";

    LogPrinter(LogOutlets outlets, PrintWriter err, boolean severalTasks) {
        this.outlets = outlets;
        this.err = err;
        this.severalTasks = severalTasks;
    }

    @Override
    public void accept(int task, LogPart part) {
        if (part.text().size() == 0) {
            return;
        }
        String own = "==> " + (severalTasks ? "task " + task + ", " : "") + "attempt " + part.attempt() + " <==";
        if (!own.equals(heading) && (severalTasks || !heading.isEmpty())) {
            err.println(own);
        }
        heading = own;
        part.text().forEach(outlets::print);
    }
}
