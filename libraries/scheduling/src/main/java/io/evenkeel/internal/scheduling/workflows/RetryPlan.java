package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The retries to submit for a selection of jobs. The plan follows from the committed state, so two gateways make the
 * same plan, and a plan that was submitted in part is completed by planning again.
 */
public final class RetryPlan {
    private final JobTable jobs;
    private final Retries retries;
    private final List<StoredJob> originals = new ArrayList<>();

    /**
     * Plans retries for three sorts of job, each as its latest try:
     *
     * <ul>
     *   <li>the selected jobs that ended in one of these states;
     *   <li>those that were cancelled because of them, or of their earlier tries;
     *   <li>the failure handlers and clean-ups that come after those in the same batch, and their descendants. A job of
     *       another batch is left alone, since it may name them only in order to run later.
     * </ul>
     */
    public RetryPlan(JobTable jobs, Stream<StoredJob> selected, Set<JobState> states) {
        this(jobs, selected, states, job -> true);
    }

    /** Plans the same retries, except those of jobs that are not {@code allowed}. */
    public RetryPlan(JobTable jobs, Stream<StoredJob> selected, Set<JobState> states, Predicate<StoredJob> allowed) {
        this.jobs = jobs;
        retries = new Retries(jobs, List.of());
        Set<String> causes = new HashSet<>();
        Set<Optional<String>> batches = new HashSet<>();
        selected.forEach(job -> jobs.tries(job.id()).stream()
                .filter(one -> !jobs.isLatest(one)
                        || (states.contains(one.state()) && !one.entry().getNeedless()))
                .forEach(one -> {
                    causes.add(one.id());
                    batches.add(one.job().getBatch());
                }));
        Predicate<StoredJob> chosen = job -> causes.contains(job.id())
                || job.entry().getCause().filter(causes::contains).isPresent();
        List<StoredJob> candidates = jobs.oldestFirst()
                .filter(job -> jobs.isLatest(job)
                        && allowed.test(job)
                        && (chosen.test(job)
                                || (!job.job().getAfter().isEmpty()
                                        && batches.contains(job.job().getBatch()))))
                .toList();
        Ancestors ancestors = new Ancestors(jobs);
        for (StoredJob job : Lineage.parentsFirst(candidates, jobs)) {
            if (chosen.test(job) || follows(job, ancestors)) {
                originals.add(job);
                retries.add(job);
            }
        }
    }

    public int size() {
        return originals.size();
    }

    /** The retries, parents first. Each is built only when the stream reaches it. */
    public Stream<Job> jobs() {
        return originals.stream().map(this::retry);
    }

    /**
     * Whether the job must run again because a parent does. A job that still waits for its parents needs no retry,
     * since it will wait for their retries.
     */
    private boolean follows(StoredJob job, Ancestors ancestors) {
        if (job.state() == JobState.CANCELLED && !job.entry().getNeedless()) {
            return false;
        }
        return Lineage.isOutdated(job, jobs)
                || (Lineage.parentsOf(job, jobs).anyMatch(retries::contains)
                        && (job.state() != JobState.QUEUED || !ancestors.hold(job)));
    }

    private Job retry(StoredJob original) {
        Job job = original.job();
        List<String> parents =
                Lineage.parentsOf(original, jobs).map(retries::idOf).toList();
        Job retry = retries.of(original, job, parents);
        // The parent whose failure made this job run may have been forgotten, so the retry must not require a failure.
        if (job.getRunIf() == RunIf.FAILED
                && parents.size() < job.getAfter().size()
                && (parents.isEmpty() || original.state() == JobState.FAILED)) {
            retry.setRunIf(RunIf.ENDED);
        }
        return retry;
    }
}
