package io.evenkeel.internal.jobs;

import io.evenkeel.schemas.Job;

/**
 * What one task is expected to take on one node. The gateway and the executor both count by this.
 *
 * @param cost in CPU-milliseconds of a reference core
 * @param rate the cost that the task works off in a millisecond, {@code cores × speed}
 */
public record Estimate(long cost, double rate) {
    /** Returns an estimate from the cost that the job itself gives. */
    public static Estimate of(Job job, double speed) {
        return of(job.getCost(), job, speed);
    }

    public static Estimate of(long cost, Job job, double speed) {
        return new Estimate(Math.max(1, cost), job.getCores() * speed);
    }

    public long durationMs() {
        return (long) Math.ceil(cost / rate);
    }

    /**
     * Returns the expected time left, {@code |duration − elapsed|}. A task that has overrun is thus expected to
     * continue for as long as it has overrun.
     */
    public long remainingMs(long elapsedMs) {
        return Math.max(1, Math.abs(durationMs() - elapsedMs));
    }

    /**
     * Returns the work that the task is expected to do in the next {@code spanMs}: {@code min(rate × span, |cost − rate
     * × elapsed|)}, and at least 1.
     */
    public long work(long elapsedMs, long spanMs) {
        return Math.max(1, Math.round(Math.min(rate * spanMs, Math.abs(cost - rate * elapsedMs))));
    }
}
