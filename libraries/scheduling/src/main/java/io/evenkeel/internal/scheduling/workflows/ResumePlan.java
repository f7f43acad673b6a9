package io.evenkeel.internal.scheduling.workflows;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The jobs to submit in order to bring an existing run into line with a corrected job file. A job that runs again is a
 * retry with the file's content, so each id keeps its one result. The plan follows from the committed state, and so a
 * file may be resumed in parts, parents first.
 */
public final class ResumePlan {
    /**
     * The fields that are left out when a job is compared with the file, because a retry differs from its original in
     * them anyway. Parents are compared separately, by their latest tries.
     */
    private static final List<String> NOT_CONTENT = List.of("id", "retryOf", "after", "scheduledAt");

    /** The run cannot be resumed as it stands. The message says why, and what to do. */
    public static final class Conflict extends RuntimeException {
        Conflict(String message) {
            super(message);
        }
    }

    /**
     * One job that is to run.
     *
     * @param id its id in the run, without a retry's mark
     * @param reason why it runs, in words that can follow that id
     */
    public record Step(String id, Job job, String reason) {}

    private final JobTable jobs;
    private final Retries retries;
    private final Ancestors ancestors;
    private final @Nullable Long scheduledAt;
    private final List<Step> steps = new ArrayList<>();

    /** Takes the jobs of the file as {@link RunScope} makes them. Throws {@link Conflict}. */
    public ResumePlan(JobTable jobs, BatchTally run, List<Job> file) {
        this.jobs = jobs;
        retries = new Retries(jobs, file.stream().map(Job::getId).toList());
        ancestors = new Ancestors(jobs);
        scheduledAt = jobs.jobsOf(run)
                .findFirst()
                .flatMap(job -> job.job().getScheduledAt())
                .orElse(null);
        Set<String> seen = new HashSet<>();
        for (Job wanted : JobGraph.parentsFirst(file)) {
            if (seen.add(wanted.getId())) {
                jobs.latest(wanted.getId())
                        .ifPresentOrElse(
                                latest -> plan(wanted, latest),
                                () -> steps.add(new Step(wanted.getId(), fresh(wanted), "is new")));
            }
        }
    }

    /** Parents first. */
    public List<Step> steps() {
        return steps;
    }

    private void plan(Job wanted, StoredJob latest) {
        if (!latest.job().getBatch().equals(wanted.getBatch())) {
            throw new Conflict("job %s belongs to another batch than the run".formatted(Text.quote(latest.id())));
        }
        Optional<String> reason =
                changes(wanted, latest).or(() -> outcome(latest)).or(() -> upstream(latest));
        if (reason.isEmpty()) {
            return;
        }
        if (!latest.hasEnded()) {
            throw new Conflict("job %s %s, but has not ended; wait for it or cancel it, and resume again"
                    .formatted(Text.quote(latest.id()), reason.get()));
        }
        Job content = fresh(wanted);
        retries.add(latest);
        steps.add(new Step(wanted.getId(), retries.of(latest, content, content.getAfter()), reason.get()));
    }

    private Optional<String> changes(Job wanted, StoredJob latest) {
        List<String> fields = new ArrayList<>(JobRules.differences(wanted, latest.job()));
        fields.removeAll(NOT_CONTENT);
        if (latest.job().getRetryOf().isPresent()) {
            fields.remove("delay");
        }
        if (!latestTries(wanted.getAfter()).equals(latestTries(latest.job().getAfter()))) {
            fields.add("after");
        }
        return fields.isEmpty() ? Optional.empty() : Optional.of("has changed in " + String.join(", ", fields));
    }

    private static Optional<String> outcome(StoredJob latest) {
        if (latest.state() == JobState.FAILED) {
            return Optional.of("failed");
        }
        return latest.state() == JobState.CANCELLED && !latest.entry().getNeedless()
                ? Optional.of("was cancelled")
                : Optional.empty();
    }

    /**
     * The reason to run the job again because a parent runs again, if there is one. A job that still waits for its
     * parents needs no retry, since it will wait for their retries.
     */
    private Optional<String> upstream(StoredJob latest) {
        boolean parentRunsAgain = Lineage.parentsOf(latest, jobs).anyMatch(retries::contains)
                && (latest.state() != JobState.QUEUED || !ancestors.hold(latest));
        return parentRunsAgain || Lineage.isOutdated(latest, jobs) ? Optional.of(RunScope.FOLLOWS) : Optional.empty();
    }

    /** The job as it is to be submitted if the run does not have it yet. */
    private Job fresh(Job wanted) {
        Job job = JobRules.shallowCopy(wanted);
        job.setScheduledAt(wanted.getScheduledAt().orElse(scheduledAt));
        job.setAfter(wanted.getAfter().stream()
                .map(id -> jobs.latest(id).map(retries::idOf).orElse(id))
                .toList());
        return job;
    }

    private Set<String> latestTries(List<String> ids) {
        return ids.stream()
                .map(id -> jobs.latest(id).map(StoredJob::id).orElse(id))
                .collect(toSet());
    }
}
