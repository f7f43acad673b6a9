package io.evenkeel.internal.jobs;

import io.evenkeel.schemas.Job;

/**
 * What one task is expected to take on one node. The gateway and the executor both count by this.
 *
 * @param cost in CPU-milliseconds of a reference core
 * @param rate the cost that it gets through in a millisecond: its cores times their speed
 */
public record Estimate(long cost, double rate) {
    /** By the cost that the job itself gives. */
    public static Estimate of(Job job, double speed) {
        return of(job.getCost(), job, speed);
    }

    public static Estimate of(long cost, Job job, double speed) {
        return new Estimate(Math.max(1, cost), job.getCores() * speed);
    }

    public long durationMs() {
        return (long) Math.ceil(cost / rate);
    }

    /** A task that has overrun is expected to go on for as long again as it has overrun. */
    public long remainingMs(long elapsedMs) {
        return Math.max(1, Math.abs(durationMs() - elapsedMs));
    }

    /** The part of it that falls in the coming span of time. */
    public long work(long elapsedMs, long spanMs) {
        return Math.max(1, Math.round(Math.min(rate * spanMs, Math.abs(cost - rate * elapsedMs))));
    }
}
