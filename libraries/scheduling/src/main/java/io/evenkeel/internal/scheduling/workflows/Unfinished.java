package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;

/**
 * What the jobs that have not ended add up to.
 *
 * @param heldTasks by queue, the number of tasks whose jobs wait for other jobs or for their time; see {@link Hold}
 * @param batches how many batches have a job that has not ended
 * @param oldestAgeMs since the acceptance of the oldest; 0 if there is none
 */
public record Unfinished(Map<String, Long> heldTasks, int batches, long oldestAgeMs) {
    /** It reads every job from the oldest unfinished one on. {@code now} is in milliseconds since 1970. */
    public static Unfinished of(JobTable jobs, long now) {
        Map<String, Long> held = new HashMap<>();
        Set<String> batches = new HashSet<>();
        Ancestors ancestors = new Ancestors(jobs);
        long oldest = now;
        for (Iterator<StoredJob> open = jobs.open().iterator(); open.hasNext(); ) {
            StoredJob stored = open.next();
            Job job = stored.job();
            oldest = Math.min(oldest, stored.entry().getSubmittedAt());
            job.getBatch().ifPresent(batches::add);
            if (stored.state() == JobState.QUEUED && (ancestors.hold(stored) || awaitsItsTurn(stored, jobs, now))) {
                held.merge(job.getQueue(), (long) job.getTasks(), Long::sum);
            }
        }
        return new Unfinished(held, batches.size(), now - oldest);
    }

    /**
     * Whether the job waits for its time or its order key. {@link Hold} tells that too, but builds a message, which is
     * slow.
     */
    private static boolean awaitsItsTurn(StoredJob job, JobTable jobs, long now) {
        return job.dueAt() > Math.max(now, job.entry().getSubmittedAt())
                || (job.job().getOrderKey().isPresent()
                        && jobs.orderKeys().ahead(job).isPresent());
    }
}
