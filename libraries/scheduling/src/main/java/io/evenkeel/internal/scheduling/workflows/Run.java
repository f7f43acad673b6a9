package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An attempt that started.
 *
 * @param endedAt empty while it runs
 */
public record Run(StoredJob job, TaskStatus status, long startedAt, OptionalLong endedAt) {
    /** Recognises a preempted attempt by its reason, since the released format of a status has no such state. */
    private static final Pattern PREEMPTED = Pattern.compile("(its gang starts again; task \\d+: )?preempted by ");

    /** All the job's attempts that started and are still kept, by task and then oldest first. */
    public static List<Run> allOf(StoredJob job, JobTable jobs) {
        return Stream.concat(job.earlier().stream().map(status -> of(job, status)), latestOf(job, jobs))
                .sorted(Comparator.comparingInt(run -> run.status().getTask()))
                .toList();
    }

    /**
     * For each task, the attempt that is running or that ended it. A task whose success a retry inherited from its
     * original is left out.
     */
    static Stream<Run> latestOf(StoredJob job, JobTable jobs) {
        Set<TaskStatus> inherited = job.job()
                .getRetryOf()
                .flatMap(jobs::get)
                .filter(original -> original.state() != JobState.SUCCEEDED)
                .map(original -> Set.copyOf(original.statuses()))
                .orElse(Set.of());
        return job.statuses().stream()
                .filter(status -> switch (status.getState()) {
                    case RUNNING, FAILED -> true;
                    case SUCCEEDED -> !inherited.contains(status);
                    case CANCELLED -> status.getRunMs() > 0;
                    case QUEUED, ASSIGNED, UNKNOWN -> false;
                })
                .map(status -> of(job, status));
    }

    /** Whether it was cut short to make room for another job. */
    public boolean wasPreempted() {
        return status.getState() == JobState.CANCELLED
                && PREEMPTED.matcher(status.getReason().orElse("")).lookingAt();
    }

    long durationMs(long now) {
        return Math.max(0, endedAt.orElse(now) - startedAt);
    }

    private static Run of(StoredJob job, TaskStatus status) {
        long start = job.entry().getSubmittedAt() + status.getWaitMs();
        return new Run(
                job,
                status,
                start,
                status.getState() == JobState.RUNNING
                        ? OptionalLong.empty()
                        : OptionalLong.of(start + status.getRunMs()));
    }
}
