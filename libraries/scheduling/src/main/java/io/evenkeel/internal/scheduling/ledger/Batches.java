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
 * Gives each job its {@link Cohort}, and counts the jobs that are forgotten before the rest of their batch.
 *
 * <p>A batch's name may be used again night after night. If that made one cohort, it would never be forgotten, and one
 * night's failure would count against it for ever. So a name that is used again after a {@linkplain #REST rest} begins
 * a new cohort, unless it is the name of a run.
 */
final class Batches {
    private static final Duration REST = Duration.ofHours(1);

    private final Map<String, Cohort> newest = new HashMap<>();
    private final JobTable jobs;
    private final Outbox outbox;

    Batches(JobTable jobs, Outbox outbox) {
        this.jobs = jobs;
        this.outbox = outbox;
        List.copyOf(jobs.forgotten().values()).stream()
                .filter(counts -> jobs.batch(counts.getName()).isEmpty())
                .forEach(outbox::delete);
    }

    /** Takes the jobs of the batch in the order of their acceptance. */
    Cohort cohortFor(String name, JobEntry job) {
        Cohort known = newest.get(name);
        if (known != null && (known.open > 0 || job.getJob().getRun().isPresent() || !hasRested(known, job))) {
            return known;
        }
        Cohort cohort = new Cohort(job);
        BatchEntry counts = jobs.forgotten().get(name);
        if (known == null && counts != null) {
            // The gateway has just started, and the jobs that ended last may be among the forgotten.
            cohort.thinned = true;
            cohort.endedAtWall = counts.getEndedAt();
        }
        newest.put(name, cohort);
        return cohort;
    }

    /**
     * Takes each job that has been forgotten.
     *
     * @param counts whether it is to go on counting while its cohort is remembered, which one that was retried is not
     */
    void onForgotten(JobEntry ended, Cohort cohort, boolean counts) {
        ended.getJob().getBatch().ifPresent(name -> {
            BatchEntry before = jobs.forgotten().get(name);
            if (cohort.remembered == 0) {
                newest.remove(name, cohort);
                if (before != null
                        && (before.getEndedAt() <= cohort.endedAtWall
                                || jobs.batch(name).isEmpty())) {
                    outbox.delete(before);
                }
            } else if (counts) {
                outbox.put(plus(before, ended));
            }
        });
    }

    private static boolean hasRested(Cohort cohort, JobEntry next) {
        return next.getSubmittedAt() - cohort.endedAtWall >= REST.toMillis();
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
