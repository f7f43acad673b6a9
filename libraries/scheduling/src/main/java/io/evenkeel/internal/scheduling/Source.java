package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.jobs.States;

/** What a pool carries. Both kinds would claim the same workloads, so it is one or the other for good. */
public enum Source {
    JOBS,
    DEMAND;

    @Override
    public String toString() {
        return States.name(this);
    }
}
