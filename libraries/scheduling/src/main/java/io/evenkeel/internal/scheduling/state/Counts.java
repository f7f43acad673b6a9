package io.evenkeel.internal.scheduling.state;

import io.evenkeel.schemas.JobState;

/**
 * Jobs by state. A job that has been retried is counted once, as its latest retry.
 *
 * @param needless how many of the cancelled jobs were not needed, such as handlers of a failure that did not happen
 */
public record Counts(int queued, int assigned, int running, int succeeded, int failed, int cancelled, int needless) {
    public static final Counts NONE = new Counts(0, 0, 0, 0, 0, 0, 0);

    public int jobs() {
        return open() + succeeded + failed + cancelled;
    }

    public int open() {
        return queued + assigned + running;
    }

    public Counts plus(Counts other) {
        return new Counts(
                queued + other.queued,
                assigned + other.assigned,
                running + other.running,
                succeeded + other.succeeded,
                failed + other.failed,
                cancelled + other.cancelled,
                needless + other.needless);
    }

    Counts plus(JobState state, boolean isNeedless, int change) {
        return new Counts(
                queued + (state == JobState.QUEUED ? change : 0),
                assigned + (state == JobState.ASSIGNED ? change : 0),
                running + (state == JobState.RUNNING ? change : 0),
                succeeded + (state == JobState.SUCCEEDED ? change : 0),
                failed + (state == JobState.FAILED ? change : 0),
                cancelled + (state == JobState.CANCELLED ? change : 0),
                needless + (isNeedless ? change : 0));
    }
}
