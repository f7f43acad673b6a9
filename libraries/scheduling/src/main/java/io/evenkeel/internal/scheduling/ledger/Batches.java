package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gives each job its {@link RetentionGroup}, and counts the jobs that are forgotten before the rest of their batch.
 *
 * <p>A batch's name may be used again night after night. If that made one group, it would never be forgotten, and one
 * night's failure would count against it for ever. So a name begins a new group if all its jobs ended at least
 * {@link #NAME_REUSE_GAP} ago, unless it is the name of a run.
 */
final class Batches {
    private static final Duration NAME_REUSE_GAP = Duration.ofHours(1);

    private final Map<String, RetentionGroup> newest = new HashMap<>();
    private final JobTable jobs;
    private final Outbox outbox;

    Batches(JobTable jobs, Outbox outbox) {
        this.jobs = jobs;
        this.outbox = outbox;
        List.copyOf(jobs.forgotten().values()).stream()
                .filter(counts -> jobs.batch(counts.getName()).isEmpty())
                .forEach(outbox::delete);
    }

    /** Returns the group that the job joins. Call it for a batch's jobs in the order of their acceptance. */
    RetentionGroup groupFor(String name, JobEntry job) {
        RetentionGroup known = newest.get(name);
        if (known != null && (known.open > 0 || job.getJob().getRun().isPresent() || !isLongAfter(known, job))) {
            return known;
        }
        RetentionGroup group = new RetentionGroup(job);
        BatchEntry counts = jobs.forgotten().get(name);
        if (known == null && counts != null) {
            // The gateway has just started, and the jobs that ended last may be among the forgotten.
            group.partlyForgotten = true;
            group.endedAtWall = counts.getEndedAt();
        }
        newest.put(name, group);
        return group;
    }

    /**
     * Updates the batch's counts of forgotten jobs. Call it for each job that is forgotten.
     *
     * @param counts whether the job still counts in its batch's totals; false for a job that was retried
     */
    void onForgotten(JobEntry ended, RetentionGroup group, boolean counts) {
        ended.getJob().getBatch().ifPresent(name -> {
            BatchEntry before = jobs.forgotten().get(name);
            if (group.remembered == 0) {
                newest.remove(name, group);
                if (before != null
                        && (before.getEndedAt() <= group.endedAtWall
                                || jobs.batch(name).isEmpty())) {
                    outbox.delete(before);
                }
            } else if (counts) {
                outbox.put(plus(before, ended));
            }
        });
    }

    private static boolean isLongAfter(RetentionGroup group, JobEntry next) {
        return next.getSubmittedAt() - group.endedAtWall >= NAME_REUSE_GAP.toMillis();
    }

    private static BatchEntry plus(@Nullable BatchEntry before, JobEntry ended) {
        String name = ended.getJob().getBatch().orElseThrow();
        BatchEntry sum = before != null ? before : new BatchEntry(name, 0, 0, 0, 0, Long.MAX_VALUE, 0L, Long.MAX_VALUE);
        JobResult result = ended.getResult().orElseThrow();
        return new BatchEntry(
                name,
                sum.getSucceeded() + (result.getState() == JobState.SUCCEEDED ? 1 : 0),
                sum.getFailed() + (result.getState() == JobState.FAILED ? 1 : 0),
                sum.getCancelled() + (result.getState() == JobState.CANCELLED ? 1 : 0),
                sum.getNeedless() + (ended.getNeedless() ? 1 : 0),
                Math.min(sum.getSubmittedAt(), ended.getSubmittedAt()),
                Math.max(sum.getEndedAt(), result.getEndedAt()),
                Math.min(sum.getSince(), ended.getSince()));
    }
}
