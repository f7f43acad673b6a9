package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.States;

/** The logs that the active gateway takes in. */
public enum Input {
    REQUESTS,
    ALLOCATIONS,
    REPORTS,
    JOBS,
    DEMAND;

    private final String topic = States.name(this);

    /** Its topic's name within the pool, by which checkpoints know it too. */
    public String topic() {
        return topic;
    }
}
