package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Backoff;
import io.evenkeel.internal.scheduling.learning.Kinds;
import io.evenkeel.internal.scheduling.learning.Suspects;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.usage.UsageBook;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Moves the tasks of released jobs through their attempts, and knows whether each task is in the backlog, backing off
 * after a failure, or on a node. Not thread-safe.
 */
public final class Attempts {

    /** A kind is reordered in the backlog after 1, 2, 4, ... successes, and then after every this many. */
    private static final int REORDER_EVERY = 256;

    /** The calls back to the {@link Ledger}. */
    interface Listener {
        /** The job can end: all its tasks have ended, or one task of a gang has failed for good. */
        void onSettled(OpenJob job, @Nullable ByteBuffer reply);

        /** The estimated time of a kind may have changed enough to affect the order of tasks. */
        void onLearned();

        Backoff backoffOf(Job job);

        /** The task of the job just ahead of this one's under its order key. */
        Optional<Task> ahead(Task task);
    }

    private final Outbox outbox;
    private final PoolClock clock;
    private final UsageBook usage;
    private final Kinds kinds;
    private final Suspects suspects;
    private final BacklogSize size;
    private final long maxDetail;
    private final Listener listener;

    // Every unfinished task is in exactly one of these three, unless its job is held and it is on no node.
    private final Backlog backlog;
    private final NavigableSet<Task> backingOff = new TreeSet<>(
            Comparator.<Task>comparingLong(task -> task.entry().getSince()).thenComparing(Task.BY_ARRIVAL));
    private final OnNodes onNodes = new OnNodes();

    private long version;

    Attempts(PoolState state, Outbox outbox, PoolClock clock, UsageBook usage, long maxDetail, Listener listener) {
        this.usage = usage;
        this.outbox = outbox;
        this.clock = clock;
        size = state.jobs().backlog();
        this.maxDetail = maxDetail;
        this.listener = listener;
        kinds = new Kinds(state, outbox);
        suspects = new Suspects(state, outbox, clock.now());
        backlog = new Backlog(kinds);
    }

    /**
     * Gives a task to a node, under a new attempt.
     *
     * @param terms fills in the rest of the assignment before it is published
     */
    public void assign(Task task, Member node, long step, Consumer<Assignment> terms) {
        TaskStatus status = task.statusAs(JobState.ASSIGNED);
        status.setAttempt(task.attempt() + 1);
        status.setNode(node.id());
        double speed = node.executor().orElseThrow().getSpeed();
        change(
                task,
                new TaskEntry(
                        task.job().getId(),
                        status,
                        task.failures(),
                        node.incarnation(),
                        step,
                        clock.now(),
                        speed,
                        task.failedOn(),
                        task.earlier(),
                        Map.of(),
                        false,
                        null,
                        task.preemptions()));
        suspects.onAssigned(node.id(), JobRules.kindOf(task.job()), clock.now());
        Assignment assignment = task.directive(Action.START);
        assignment.setPriorityBoost((long) task.priority() - task.job().getPriority());
        terms.accept(assignment);
        outbox.publish(node.id(), assignment);
    }

    /** Asks for a waiting attempt back. It stays its node's until the node reports that it has returned it. */
    public void recall(Task task) {
        task.recall();
        tell(task, Action.RECALL);
    }

    /** Asks for a running attempt back. It stays its node's until it has ended there, and counts as no failure. */
    public void preempt(Task task, String forJob) {
        TaskEntry next = task.entryAs(task.entry().getStatus(), task.entry().getSince());
        next.setDisplacedBy(forJob);
        next.setPreemptions(task.preemptions() + 1);
        change(task, next);
        sendPreemption(task);
    }

    /** Asks the node whether it still has the attempt. If it has not, it reports the attempt as returned. */
    public void confirm(Task task) {
        if (task.isDisplaced()) {
            sendPreemption(task);
        }
        tell(task, Action.CONFIRM);
    }

    /**
     * Takes back the attempts of a node whose lease has lapsed. A running attempt counts as failed, since it may have
     * killed the node, and as having run until the node fell silent, {@code silentMs} ago.
     */
    public void onNodeLost(String incarnation, long silentMs) {
        for (Task task : onNodes.on(incarnation).all()) {
            if (!onNodes.contains(task)) {
                // It was already taken off the node, together with another task of its gang.
                continue;
            }
            tell(task, Action.STOP);
            Report loss = Results.blankReport();
            loss.setReason("its node was lost");
            if (task.state() == JobState.RUNNING && !task.isDisplaced()) {
                loss.setRunMs(Math.max(0, task.elapsedMs(clock.now()) - silentMs));
                fail(task, loss, clock.wall(), 0);
            } else {
                giveBack(task, loss, clock.wall());
            }
        }
    }

    public Backlog backlog() {
        return backlog;
    }

    public Kinds kinds() {
        return kinds;
    }

    public Suspects suspects() {
        return suspects;
    }

    public OnNodes onNodes() {
        return onNodes;
    }

    /** Whether any task waits, on a node or for one that might fit it. */
    public boolean hasWaitingTasks() {
        return onNodes.assigned() > 0 || !backlog.queues().isEmpty();
    }

    /** Changes whenever a task does. */
    public long version() {
        return version;
    }

    void add(OpenJob job) {
        job.tasks().forEach(this::index);
    }

    void remove(OpenJob job) {
        job.tasks().forEach(this::unindex);
    }

    /** Applies a change that affects where the job's tasks are indexed, and indexes them again. */
    void refile(OpenJob job, Runnable change) {
        remove(job);
        change.run();
        add(job);
    }

    /** Tells the job's nodes to stop. Whatever they report later is ignored. */
    void stop(OpenJob job) {
        for (Task task : job.tasks()) {
            if (task.isOnANode()) {
                cutShort(task);
                usage.addTasks(task.job(), task.state() == JobState.RUNNING ? 1 : 0, clock.wall());
            }
        }
    }

    /**
     * Applies a node's report, unless it is a repeat or is not about the task's current attempt.
     *
     * @param at when it happened, in milliseconds since 1970
     */
    void onReport(Task task, Report report, long at) {
        if (task.attempt() != report.getAttempt() || !task.isOnANode()) {
            return;
        }
        if (task.owner().isHeld() && report.getKind() != ReportKind.RETURNED) {
            refuseOutOfOrder(task, at);
            return;
        }
        switch (report.getKind()) {
            case READY -> ready(task, report);
            case STARTED -> start(task, report, at);
            case SUCCEEDED -> succeed(task, report, at);
            case REJECTED -> finish(task, JobState.FAILED, report, at);
            case FAILED, UNKNOWN -> {
                suspects.onFailure(
                        task.node(),
                        JobRules.kindOf(task.job()),
                        report.getReason().orElse(""),
                        clock.now());
                long backoffMs = listener.backoffOf(task.job()).afterFailure(task.failures());
                fail(
                        task,
                        report,
                        at,
                        Math.max(backoffMs, Math.min(report.getRetryAfterMs(), Durations.MAX.toMillis())));
            }
            case RETURNED -> giveBack(task, report, at);
        }
    }

    /** See {@link Backlog#setRetriesOnly}. */
    void setRetriesOnly(boolean only) {
        version += backlog.setRetriesOnly(only) ? 1 : 0;
    }

    /** Ends back-offs and old suspicions. */
    void tick() {
        while (!backingOff.isEmpty() && backingOff.first().entry().getSince() <= clock.now()) {
            backlog.add(backingOff.pollFirst());
            version++;
        }
        suspects.expire(clock.now());
    }

    /**
     * Queues a task again that ran before the job ahead of it under its order key was known to have ended, which means
     * that Kafka lost that job's report. Accepting this task's report would break their order. The attempt ahead is
     * recalled, so that nothing is bound behind it again.
     */
    private void refuseOutOfOrder(Task task, long at) {
        tell(task, Action.STOP);
        Report early = Results.blankReport();
        early.setReason("the report on the job ahead of it was lost");
        giveBack(task, early, at);
        listener.ahead(task).filter(Task::isOnANode).ifPresent(this::recall);
    }

    /** Notes that a gang's task has its room on its node. Once all have, they are all told to run. */
    private void ready(Task task, Report report) {
        if (task.state() == JobState.ASSIGNED && !task.entry().getReady()) {
            TaskEntry next = task.entryAs(task.entry().getStatus(), task.entry().getSince());
            next.setReady(true);
            next.setDevices(report.getDevices());
            change(task, next);
            if (task.unit().stream().allMatch(sibling -> sibling.entry().getReady())) {
                task.unit().forEach(sibling -> tell(sibling, Action.GO));
            }
        }
    }

    private void start(Task task, Report report, long at) {
        if (task.state() == JobState.ASSIGNED) {
            TaskStatus status = task.statusAs(JobState.RUNNING);
            status.setWaitMs(ageMs(task, at));
            TaskEntry next = task.entryAs(status, clock.now());
            next.setDevices(Map.copyOf(report.getDevices()));
            change(task, next);
        }
    }

    private void succeed(Task task, Report report, long at) {
        String kind = JobRules.kindOf(task.job());
        suspects.onSuccess(task.node(), kind, task.failedOn(), clock.now());
        if (task.entry().getSpeed() > 0) {
            long samples =
                    kinds.learn(task.job(), report.getRunMs(), task.entry().getSpeed(), clock.now());
            if (Long.bitCount(samples) == 1 || samples % REORDER_EVERY == 0) {
                backlog.reorder(kind);
                listener.onLearned();
            }
        }
        finish(task, JobState.SUCCEEDED, report, at);
    }

    private void fail(Task task, Report report, long at, long backoffMs) {
        if (task.canAffordFailure()) {
            TaskEntry next = task.entryAs(outcome(task, JobState.QUEUED, report, at), clock.now() + backoffMs);
            next.setFailures(task.failures() + 1);
            next.setFailedOn(Stream.concat(
                            task.failedOn().stream().filter(node -> !node.equals(task.node())), Stream.of(task.node()))
                    .toList());
            next.setEarlier(Results.earlierWith(task, next.getStatus(), JobState.FAILED));
            requeue(task, next);
        } else {
            finish(task, JobState.FAILED, report, at);
        }
    }

    private void giveBack(Task task, Report report, long at) {
        TaskEntry next = task.entryAs(outcome(task, JobState.QUEUED, report, at), clock.now());
        if (task.state() == JobState.RUNNING) {
            next.setEarlier(Results.earlierWith(task, next.getStatus(), JobState.CANCELLED));
        } else if (report.getRunMs() == 0) {
            next.getStatus().setMoves(next.getStatus().getMoves() + 1);
        }
        requeue(task, next);
    }

    /**
     * A gang starts again as a whole, so its other tasks stop and wait with this one, even those that had succeeded.
     */
    private void requeue(Task task, TaskEntry next) {
        change(task, next);
        for (Task sibling : task.unit()) {
            if (!sibling.equals(task)) {
                if (sibling.isOnANode()) {
                    cutShort(sibling);
                }
                change(sibling, Results.requeuedWithGang(sibling, next, clock.now()));
            }
        }
    }

    private void finish(Task task, JobState state, Report report, long at) {
        usage.addTasks(task.job(), 1, at);
        TaskEntry last = task.entryAs(outcome(task, state, report, at), clock.now());
        // The entry of an only task goes straight into its job's result, which is published whole.
        replace(task, task.job().getTasks() == 1 ? last : withinMemory(task, last));
        if (task.owner().allTasksHaveEnded() || (task.job().getGang() && state == JobState.FAILED)) {
            listener.onSettled(task.owner(), report.getReply().orElse(null));
        }
    }

    /** Stops the attempt, and counts its time so far as usage, since its later reports will be ignored. */
    private void cutShort(Task task) {
        tell(task, Action.STOP);
        usage.addTime(task.job(), task.state() == JobState.RUNNING ? task.elapsedMs(clock.now()) : 0, clock.wall());
    }

    /** The status with which the report ends the attempt. Call it once for each attempt: it also counts usage. */
    private TaskStatus outcome(Task task, JobState state, Report report, long at) {
        usage.addTime(task.job(), report.getRunMs(), at);
        TaskStatus status = Results.outcome(task, state, report);
        // Bound the wait by age - run time: a start may be read late, and a brief attempt reports no start.
        long latestMs = Math.max(0, ageMs(task, at) - status.getRunMs());
        boolean unannounced = task.state() == JobState.ASSIGNED && report.getKind() != ReportKind.RETURNED;
        status.setWaitMs(unannounced ? latestMs : Math.min(status.getWaitMs(), latestMs));
        return status;
    }

    /** The wall time since submission. The pool's clock would leave out any time without an active gateway. */
    private static long ageMs(Task task, long at) {
        return Math.max(0, at - task.owner().entry().getSubmittedAt());
    }

    private void sendPreemption(Task task) {
        Assignment order = task.directive(Action.PREEMPT);
        order.setDisplacedBy(task.entry().getDisplacedBy().orElseThrow());
        outbox.publish(task.node(), order);
    }

    private void tell(Task task, Action action) {
        outbox.publish(task.node(), task.directive(action));
    }

    private void change(Task task, TaskEntry next) {
        replace(task, withinMemory(task, next));
    }

    private TaskEntry withinMemory(Task task, TaskEntry next) {
        long growth = JobMemory.ofDetail(next) - (task.wasNeverAssigned() ? 0 : JobMemory.ofDetail(task.entry()));
        return size.detail() + growth > maxDetail ? Abridgement.of(next) : next;
    }

    private void replace(Task task, TaskEntry next) {
        unindex(task);
        outbox.put(next);
        task.onChanged();
        index(task);
    }

    private void index(Task task) {
        version++;

        if (task.isOnANode()) {
            onNodes.add(task);
        } else if (task.state() == JobState.QUEUED && !task.owner().isHeld()) {
            if (!task.wasNeverAssigned() && task.entry().getSince() > clock.now()) {
                backingOff.add(task);
            } else {
                backlog.add(task);
            }
        }
    }

    private void unindex(Task task) {
        version++;

        if (task.isOnANode()) {
            onNodes.remove(task);
        } else if (task.state() == JobState.QUEUED
                && !task.owner().isHeld()
                && (task.wasNeverAssigned() || !backingOff.remove(task))) {
            backlog.remove(task);
        }
    }
}
