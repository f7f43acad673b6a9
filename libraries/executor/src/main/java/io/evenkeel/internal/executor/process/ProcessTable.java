package io.evenkeel.internal.executor.process;

import java.util.List;

/** The machine's processes. */
interface ProcessTable {
    /**
     * A process that has not ended.
     *
     * @param claimed whether it shows by itself that it belongs to the command, whoever its parent is now
     */
    record Row(long pid, long parent, boolean claimed) {}

    /**
     * Has at least every process of the command, and no zombie: those hold no core, and in a container nothing may ever
     * reap them.
     *
     * @param leader the id of the command's first process, which is also that of its session and group
     * @param mark a {@code NAME=value} that the command's processes inherit
     */
    List<Row> read(long leader, String mark);

    static ProcessTable ofThisMachine() {
        return ProcStat.isAvailable() ? new ProcTable() : new PsTable();
    }
}
