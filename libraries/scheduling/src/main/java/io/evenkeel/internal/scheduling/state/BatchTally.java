package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The counts and times of one batch.
 *
 * @param queue the queue of all its jobs; null if it has had jobs in several
 * @param forgotten how many of the jobs that it counts are no longer remembered one by one
 * @param first the sequence number of its first job
 * @param last the sequence number of its last job
 * @param lastEndedAt when the latest of its jobs to end did so; 0 if none has
 */
public record BatchTally(
        String name,
        @Nullable String queue,
        Counts counts,
        int forgotten,
        long first,
        long last,
        long submittedAt,
        long lastEndedAt) {
    static BatchTally empty(String name, JobEntry first) {
        return new BatchTally(
                name,
                first.getJob().getQueue(),
                Counts.NONE,
                0,
                first.getSequence(),
                first.getSequence(),
                first.getSubmittedAt(),
                0);
    }

    /**
     * The tally of only these jobs of the batch, with {@code first} and {@code last} unchanged. Empty if there are
     * none.
     */
    public Optional<BatchTally> over(Stream<StoredJob> some) {
        BatchTally part = new BatchTally(name, queue, Counts.NONE, 0, first, last, Long.MAX_VALUE, 0);
        for (Iterator<StoredJob> jobs = some.iterator(); jobs.hasNext(); ) {
            StoredJob job = jobs.next();
            part = part.plus(job.entry(), job.state(), 1);
        }
        return Optional.of(part).filter(tally -> tally.counts().jobs() > 0);
    }

    BatchTally plus(JobEntry entry, JobState state, int change) {
        return new BatchTally(
                name,
                entry.getJob().getQueue().equals(queue) ? queue : null,
                counts.plus(state, entry.getNeedless(), change),
                forgotten,
                Math.min(first, entry.getSequence()),
                Math.max(last, entry.getSequence()),
                Math.min(submittedAt, entry.getSubmittedAt()),
                Math.max(
                        lastEndedAt,
                        entry.getResult().map(JobResult::getEndedAt).orElse(0L)));
    }

    BatchTally plus(BatchEntry jobs) {
        return new BatchTally(
                name,
                queue,
                counts.plus(JobState.SUCCEEDED, false, jobs.getSucceeded())
                        .plus(JobState.FAILED, false, jobs.getFailed())
                        .plus(JobState.CANCELLED, false, jobs.getCancelled() - jobs.getNeedless())
                        .plus(JobState.CANCELLED, true, jobs.getNeedless()),
                forgotten + jobs.getSucceeded() + jobs.getFailed() + jobs.getCancelled(),
                first,
                last,
                Math.min(submittedAt, jobs.getSubmittedAt()),
                Math.max(lastEndedAt, jobs.getEndedAt()));
    }
}
