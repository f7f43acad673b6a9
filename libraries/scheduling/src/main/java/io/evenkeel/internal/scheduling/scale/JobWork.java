package io.evenkeel.internal.scheduling.scale;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Ancestors;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Adds up, at one moment, the work of the jobs that more cores could do within a given time. A task counts for no more
 * than that time, and so do all the jobs of one order key together. Work that is held, paused or fits no node does not
 * count, nor does what is beyond its queue's limits.
 */
final class JobWork {
    /** What a task is taken to need until something is known of its kind. */
    private static final long UNKNOWN_MS = 1000;

    /** The sums for one queue, in core-milliseconds. */
    private static final class Sum {
        double running;
        double waiting;
        double waitingTasks;
        double widestTask;
        double widestStart;
    }

    private final PoolState state;
    private final NodeSize node;
    private final Predicate<Needs> fits;
    private final Map<String, Double> recordsPerJob;
    private final long withinMs;
    private final long now;
    private final long poolNow;
    private final Ancestors ancestors;
    private final Map<Needs, Boolean> fitting = new HashMap<>();
    private final Map<String, Long> longestRunMs = new HashMap<>();
    private final Map<String, Sum> byQueue = new HashMap<>();

    /**
     * Reads every job that has not ended.
     *
     * @param recordsPerJob by topic, how many records each job of a feed stands for, since the rest are still unread
     * @param now in milliseconds since 1970
     */
    JobWork(
            PoolState state,
            NodeSize node,
            Predicate<Needs> fits,
            Map<String, Double> recordsPerJob,
            long withinMs,
            long now) {
        this.state = state;
        this.node = node;
        this.fits = fits;
        this.recordsPerJob = recordsPerJob;
        this.withinMs = withinMs;
        this.now = now;
        poolNow = state.checkpoint()
                .map(last -> last.getClockMs() + Math.max(0, now - last.getWrittenAt()))
                .orElse(0L);
        ancestors = new Ancestors(state.jobs());
        state.jobs().open().filter(job -> job.state() == JobState.RUNNING).forEach(this::noteRunTimes);
        state.jobs()
                .open()
                .filter(job -> job.job().getOrderKey().isEmpty())
                .forEach(job -> add(job, Double.POSITIVE_INFINITY));
        addOrdered();
    }

    /**
     * Returns the cores that would do the work in time. That is at least as many as the widest waiting task or gang
     * needs at once.
     */
    double cores() {
        double cores = 0;
        double widest = 0;
        for (Map.Entry<String, Sum> queue : byQueue.entrySet()) {
            QueueRules rules = rulesOf(queue.getKey());
            Sum sum = queue.getValue();
            double allowed = rules.rate() > 0 && sum.waitingTasks > 0
                    ? Math.min(1, rules.rate() * withinMs / 1000 / sum.waitingTasks)
                    : 1;
            double own = (sum.running + allowed * sum.waiting) / withinMs;
            own = rules.maxRunning() > 0 ? Math.min(own, rules.maxRunning() * sum.widestTask) : own;
            cores += rules.maxCores() > 0 ? Math.min(own, rules.maxCores()) : own;
            widest = Math.max(widest, sum.widestStart);
        }
        return Math.max(cores, widest);
    }

    private void addOrdered() {
        Optional<String> key = Optional.empty();
        double leftMs = 0;
        for (StoredJob job : state.jobs().orderKeys().all()) {
            if (!job.job().getOrderKey().equals(key)) {
                key = job.job().getOrderKey();
                leftMs = withinMs;
            }
            if (leftMs > 0) {
                leftMs -= add(job, leftMs);
            }
        }
    }

    /**
     * Returns for how long the job keeps the next one of its key waiting, which is infinite if it cannot start.
     *
     * @param leftMs what is left of the time of the job's order key
     */
    private double add(StoredJob stored, double leftMs) {
        Job job = stored.job();
        boolean mayStart = mayStart(stored);
        double copies = job.getRecord()
                .map(record -> recordsPerJob.get(record.getTopic()))
                .orElse(1.0);
        double durationMs = durationMs(job);
        double waitingMs = Math.min(leftMs, copies * Math.min(durationMs, (double) withinMs));
        double width = node.widthOf(job);
        Sum sum = byQueue.computeIfAbsent(job.getQueue(), unused -> new Sum());
        sum.widestTask = Math.max(sum.widestTask, width);
        double takesMs = 0;
        for (int index = 0; index < job.getTasks(); index++) {
            TaskEntry task = stored.task(index);
            JobState stage = task == null ? JobState.QUEUED : task.getStatus().getState();
            if (task != null && stage == JobState.RUNNING) {
                // A task that has overrun is expected to go on for as long again.
                double restMs = Math.min((double) withinMs, Math.abs(durationMs - elapsedMs(stored, task)));
                sum.running += width * restMs;
                takesMs = Math.max(takesMs, restMs);
            } else if (!States.isFinal(stage) && (!mayStart || isBackingOff(task))) {
                takesMs = Double.POSITIVE_INFINITY;
            } else if (!States.isFinal(stage)) {
                sum.waiting += width * waitingMs;
                sum.waitingTasks += copies;
                sum.widestStart =
                        Math.max(sum.widestStart, (double) job.getCores() * (job.getGang() ? job.getTasks() : 1));
                takesMs = Math.max(takesMs, waitingMs);
            }
        }
        return takesMs;
    }

    private boolean mayStart(StoredJob stored) {
        Job job = stored.job();
        boolean held = stored.state() == JobState.QUEUED
                && (stored.dueAt() > Math.max(now, stored.entry().getSubmittedAt()) || ancestors.hold(stored));
        return !held
                && rulesOf(job.getQueue()).refusal(job).isEmpty()
                && fitting.computeIfAbsent(Needs.of(job, List.of()), fits::test);
    }

    private boolean isBackingOff(@Nullable TaskEntry task) {
        return task != null && task.getStatus().getState() == JobState.QUEUED && task.getSince() > poolNow;
    }

    /** A task of which nothing is known is expected to take twice as long as the oldest of its kind has run so far. */
    private double durationMs(Job job) {
        String kind = JobRules.kindOf(job);
        long cost = Forecast.of(job, state.kinds().get(kind)).cost();
        return cost > 0
                ? cost / (job.getCores() * node.speed())
                : Math.max(UNKNOWN_MS, 2.0 * longestRunMs.getOrDefault(kind, 0L));
    }

    private void noteRunTimes(StoredJob stored) {
        for (int index = 0; index < stored.job().getTasks(); index++) {
            TaskEntry task = stored.task(index);
            if (task != null && task.getStatus().getState() == JobState.RUNNING) {
                longestRunMs.merge(JobRules.kindOf(stored.job()), elapsedMs(stored, task), Math::max);
            }
        }
    }

    private long elapsedMs(StoredJob stored, TaskEntry running) {
        return Math.max(
                0, now - stored.entry().getSubmittedAt() - running.getStatus().getWaitMs());
    }

    /** A weight makes no difference to the work, so any will do. */
    private QueueRules rulesOf(String queue) {
        return QueueRules.of(state.queues().get(queue), 1);
    }
}
