package io.evenkeel.internal.simulator.experiments;

import io.evenkeel.internal.simulator.replay.TraceJob;

/** What the schedulers of a replay are told of each job's cost. */
public enum Knowledge {
    EXACT,
    /** The time that its user asked for, where the trace has one. */
    REQUESTED,
    NONE;

    TraceJob tell(TraceJob job) {
        return switch (this) {
            case EXACT -> job.estimatedAt(job.cost());
            case REQUESTED -> job;
            case NONE -> job.estimatedAt(0);
        };
    }
}
