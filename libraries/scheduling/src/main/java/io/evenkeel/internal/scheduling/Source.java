package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.jobs.States;

/**
 * The kind of work that a pool carries. Jobs and demand would both claim the same workloads, so a pool has only one
 * kind, which never changes.
 */
public enum Source {
    JOBS,
    DEMAND;

    @Override
    public String toString() {
        return States.name(this);
    }
}
