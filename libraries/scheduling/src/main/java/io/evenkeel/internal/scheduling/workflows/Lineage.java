package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.stream.Stream;

/** Relates stored jobs to the latest tries of their parents. */
public final class Lineage {
    private Lineage() {}

    /**
     * Sorts the jobs so that parents come before their children. If they form a cycle, they are returned unsorted. Only
     * jobs written straight to the jobs topic can form one, and the ledger soon cancels them.
     */
    public static List<StoredJob> parentsFirst(List<StoredJob> among, JobTable jobs) {
        try {
            return JobGraph.parentsFirst(
                    among,
                    StoredJob::id,
                    job -> parentsOf(job, jobs).map(StoredJob::id).iterator());
        } catch (InvalidJobException cycle) {
            return among;
        }
    }

    /** The latest try of each parent that is remembered. */
    public static Stream<StoredJob> parentsOf(StoredJob job, JobTable jobs) {
        return job.job().getAfter().stream().flatMap(id -> jobs.parent(id, job).stream());
    }

    /**
     * Whether a parent has been retried too late for the job to wait for that retry. The job's outcome, even a
     * cancellation as not needed, then rests on the parent's earlier try.
     */
    public static boolean isOutdated(StoredJob job, JobTable jobs) {
        return job.state() != JobState.QUEUED
                && parentsOf(job, jobs)
                        .filter(parent -> parent.job().getRetryOf().isPresent()
                                && parent.entry().getSequence() > job.entry().getSequence())
                        .anyMatch(retry -> !retry.hasEnded()
                                || (job.hasEnded()
                                        && retry.entry().getSince()
                                                > job.entry().getSince()));
    }
}
