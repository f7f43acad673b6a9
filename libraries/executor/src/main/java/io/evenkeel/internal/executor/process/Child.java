package io.evenkeel.internal.executor.process;

import java.time.Duration;

/**
 * A process that a {@link Launcher} has started, and all that it starts in turn. It must be {@linkplain #end ended}.
 */
public final class Child {
    private final Process process;
    private final String mark;
    private final ProcessTable table;
    private final Guardian guardian;

    Child(Process process, String mark, ProcessTable table, Guardian guardian) {
        this.process = process;
        this.mark = mark;
        this.table = table;
        this.guardian = guardian;
        guardian.add(process.pid());
    }

    public Process process() {
        return process;
    }

    /** See {@link ProcessTree#end}. */
    public void end(Duration killAfter) {
        new ProcessTree(process.toHandle(), mark, table).end(killAfter);
        guardian.remove(process.pid());
    }

    String mark() {
        return mark;
    }
}
