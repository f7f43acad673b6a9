package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;

/** A place that a task could take, or has taken, on a bin's timeline. */
record Slot(Task task, Bin bin, Estimate estimate, long startMs) {
    /** The task's work that falls within the horizon. */
    long work() {
        long leftMs = bin.horizon().millis() - startMs;
        return leftMs <= 0 ? 0 : estimate.work(0, leftMs);
    }

    Slot from(long otherStartMs) {
        return new Slot(task, bin, estimate, otherStartMs);
    }
}
