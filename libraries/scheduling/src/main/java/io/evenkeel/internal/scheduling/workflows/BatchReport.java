package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.jobs.Failures;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.evenkeel.schemas.TaskStatus;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The facts about a batch that need a pass over all its jobs: its failures, its expected end and its timeline. Each job
 * is represented by its latest retry.
 */
public final class BatchReport {
    /** One line of a timeline. It is critical if it is the longest task of a job on the batch's longest path. */
    public record Bar(Run run, boolean critical) {}

    /** A chain of jobs, from its last one back. It is a class, since a record would compare chains by recursion. */
    private static final class Chain {
        final StoredJob last;
        final @Nullable Chain before;
        final double lengthMs;

        Chain(StoredJob last, @Nullable Chain before, double lengthMs) {
            this.last = last;
            this.before = before;
            this.lengthMs = lengthMs;
        }
    }

    private final PoolState state;
    private final List<StoredJob> jobs;
    private final long now;

    /** {@code now} is in milliseconds since 1970. */
    public BatchReport(PoolState state, Stream<StoredJob> batch, long now) {
        this.state = state;
        this.now = now;
        jobs = batch.filter(state.jobs()::isLatest).toList();
    }

    public List<Failures.Group> failures() {
        return Failures.group(jobs.stream()
                .filter(job -> job.hasEnded()
                        && job.state() != JobState.SUCCEEDED
                        && !job.entry().getNeedless())
                .map(BatchReport::failureOf)
                .toList());
    }

    /** The job as {@link #failures} takes it. Its output is that of its first task that failed. */
    public static Failures.Failure failureOf(StoredJob job) {
        return new Failures.Failure(
                job.id(),
                job.state(),
                job.entry().getResult().flatMap(JobResult::getReason),
                job.entry().getCause(),
                job.statuses().stream()
                        .filter(task -> task.getState() == JobState.FAILED)
                        .findFirst()
                        .flatMap(TaskStatus::getOutput));
    }

    /**
     * When the batch would end if it had these nodes to itself and no more failures: {@code now + max(remaining work /
     * cores, longest remaining path)}. Empty if the batch has ended, if no node takes jobs, or if a job has no estimate
     * or has a queued task that is {@code stuck}.
     */
    public OptionalLong expectedEnd(List<Member> members, Predicate<Job> stuck) {
        List<ExecutorInfo> nodes = members.stream()
                .filter(member -> !member.drained())
                .flatMap(member -> member.executor().stream())
                .toList();
        List<StoredJob> open = jobs.stream()
                .filter(job ->
                        !job.hasEnded() && (job.job().getRunIf() != RunIf.FAILED || job.state() != JobState.QUEUED))
                .toList();
        if (nodes.isEmpty()
                || open.isEmpty()
                || open.stream().anyMatch(job -> cost(job) == 0 || (stuck.test(job.job()) && hasQueuedTask(job)))) {
            return OptionalLong.empty();
        }
        double cores = nodes.stream().mapToDouble(ExecutorInfo::getCores).sum();
        double speed = nodes.stream()
                        .mapToDouble(node -> node.getCores() * node.getSpeed())
                        .sum()
                / cores;
        double coreMs = open.stream()
                .mapToDouble(job -> remainingMs(job, speed).sum() * job.job().getCores())
                .sum();
        double pathMs = longest(
                        open,
                        (job, parentsMs) -> Math.max(parentsMs, (double) (job.dueAt() - now))
                                + remainingMs(job, speed).max().orElse(0))
                .map(chain -> chain.lengthMs)
                .orElse(0.0);
        return OptionalLong.of(now + Math.round(Math.max(coreMs / cores, pathMs)));
    }

    /**
     * The latest attempt of each task that has started: first those of the longest path, by time run, and then the
     * rest.
     */
    public Stream<Bar> timeline() {
        Map<String, Run> critical = new LinkedHashMap<>();
        Chain chain = longest(
                        jobs,
                        (job, parentsMs) -> parentsMs
                                + longestRun(job)
                                        .map(run -> run.durationMs(now))
                                        .orElse(0L))
                .orElse(null);
        for (; chain != null; chain = chain.before) {
            longestRun(chain.last).ifPresent(run -> critical.put(run.job().id(), run));
        }
        return Stream.concat(
                critical.values().stream().map(run -> new Bar(run, true)),
                jobs.stream()
                        .flatMap(job -> Run.latestOf(job, state.jobs()))
                        .filter(run -> {
                            Run marked = critical.get(run.job().id());
                            return marked == null
                                    || marked.status().getTask() != run.status().getTask();
                        })
                        .map(run -> new Bar(run, false)));
    }

    /** @param extend gives the length of a chain that ends with a job, from that of the longest before it */
    private Optional<Chain> longest(List<StoredJob> among, ToDoubleBiFunction<StoredJob, Double> extend) {
        Comparator<Chain> byLength = Comparator.comparingDouble(chain -> chain.lengthMs);
        Map<String, Chain> toParents = new HashMap<>();
        Chain longest = null;
        for (StoredJob job : Lineage.parentsFirst(among, state.jobs())) {
            Chain before = Lineage.parentsOf(job, state.jobs())
                    .map(parent -> toParents.get(parent.id()))
                    .filter(Objects::nonNull)
                    .max(byLength)
                    .orElse(null);
            Chain chain = new Chain(job, before, extend.applyAsDouble(job, before == null ? 0 : before.lengthMs));
            if (state.jobs().childCount(job) > 0 || job.job().getRetryOf().isPresent()) {
                toParents.put(job.id(), chain);
            }
            if (longest == null || chain.lengthMs >= longest.lengthMs) {
                longest = chain;
            }
        }
        return Optional.ofNullable(longest);
    }

    private Optional<Run> longestRun(StoredJob job) {
        return Run.latestOf(job, state.jobs()).max(Comparator.comparingLong(run -> run.durationMs(now)));
    }

    /** The estimated remaining time of each of the job's tasks that has not ended. */
    private DoubleStream remainingMs(StoredJob job, double speed) {
        double fullMs = cost(job) / speed / job.job().getCores();
        long ageMs = now - job.entry().getSubmittedAt();
        return job.statuses().stream()
                .filter(task -> !States.isFinal(task.getState()))
                .mapToDouble(task -> task.getState() == JobState.RUNNING
                        ? Math.max(0, fullMs - Math.max(0, ageMs - task.getWaitMs()))
                        : fullMs);
    }

    private static boolean hasQueuedTask(StoredJob job) {
        return job.statuses().stream().anyMatch(task -> task.getState() == JobState.QUEUED);
    }

    private long cost(StoredJob job) {
        return Forecast.of(job.job(), state.kinds().get(JobRules.kindOf(job.job())))
                .cost();
    }
}
