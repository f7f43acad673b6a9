package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;

/**
 * How a gateway divides the memory that it has for jobs, as {@link JobMemory} counts it.
 *
 * @param total the bytes for all jobs, ended or not
 */
public record MemoryBudget(long total) {
    public static final MemoryBudget UNLIMITED = new MemoryBudget(Long.MAX_VALUE);

    /**
     * The most that the backlog may take. A tenth is left for ended jobs, so that results can be read even when the
     * backlog is full.
     */
    public long backlog() {
        return total - total / 10;
    }

    /** For the output, reasons and earlier attempts of open jobs, which nobody can foresee when a job is admitted. */
    public long detail() {
        return total / 32;
    }

    /** For the replies and dead letters that wait for their topics. */
    public long deliveries() {
        return total / 32;
    }

    /** The most of the backlog's memory that schedules may take. */
    public long schedules() {
        return total / 16;
    }

    /** For the accounts of usage. Ended jobs make way for them. */
    public long usage() {
        return total / 32;
    }

    /** For one transaction, which is in memory several times over while it commits. */
    public long transaction() {
        return total / 32;
    }

    /** For the records that have been fetched and must wait, and likewise for one fetch. */
    public long unread() {
        return total / 32;
    }

    /** For the ended jobs, beside a backlog of this size. */
    public long archive(long backlogMemory) {
        return total - Math.min(backlogMemory, backlog() + detail());
    }
}
