package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.StoppingAttempt;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The attempts that were told to stop when their jobs ended, until each is known to have done so. Clean-up jobs wait
 * for that. A job's entry lists those attempts, and is written again once the last has stopped.
 */
public final class Stopping {
    /** How long an attempt is given on a node that will not say when it has stopped. */
    private static final long UNCONFIRMED_MS = 30_000;

    /** The order to stop is repeated this often, in case Kafka has lost the order or its answer. */
    private static final long REPEAT_MS = 10_000;

    /** Whether an incarnation of a node will report that an attempt has stopped, will not report it, or is lost. */
    public enum Node {
        CONFIRMS,
        SILENT,
        LOST
    }

    private static final class Wait {
        /** By task index, the incarnation that has the task's attempt. */
        final Map<Integer, String> attempts = new TreeMap<>();

        long toldAt;
    }

    private final JobTable jobs;
    private final Outbox outbox;
    private final PoolClock clock;
    private final Consumer<String> onStopped;
    private final Map<String, Wait> byJob = new LinkedHashMap<>();

    Stopping(JobTable jobs, Outbox outbox, PoolClock clock, Consumer<String> onStopped) {
        this.jobs = jobs;
        this.outbox = outbox;
        this.clock = clock;
        this.onStopped = onStopped;
    }

    public boolean isEmpty() {
        return byJob.isEmpty();
    }

    /** Gives up on the attempts that will never be reported, and repeats the order for those that are overdue. */
    public void review(Function<String, Node> nodes) {
        long end = outbox.bytes() + outbox.allowance();
        for (String id : List.copyOf(byJob.keySet())) {
            if (outbox.bytes() >= end) {
                return;
            }
            Wait wait = requireNonNull(byJob.get(id));
            StoredJob job = jobs.get(id).orElseThrow();
            boolean overdue = clock.now() - job.entry().getSince() >= UNCONFIRMED_MS;
            wait.attempts.values().removeIf(incarnation -> {
                Node node = nodes.apply(incarnation);
                return node == Node.LOST || (node == Node.SILENT && overdue);
            });
            if (wait.attempts.isEmpty()) {
                finish(job);
            } else if (clock.now() - wait.toldAt >= REPEAT_MS) {
                wait.toldAt = clock.now();
                wait.attempts.forEach((task, incarnation) -> tell(job, task, incarnation));
            }
        }
    }

    /** Takes every job that has ended. */
    void add(StoredJob ended) {
        for (StoppingAttempt attempt : ended.entry().getStopping()) {
            Wait wait = byJob.computeIfAbsent(ended.id(), unused -> new Wait());
            wait.toldAt = ended.entry().getSince();
            wait.attempts.put(attempt.getTask(), attempt.getIncarnation());
        }
    }

    /** An attempt has stopped when its node reports any end of it. */
    void onReport(Report report) {
        Wait wait = byJob.get(report.getJob());
        if (wait == null
                || !wait.attempts.containsKey(report.getTask())
                || report.getKind() == ReportKind.READY
                || report.getKind() == ReportKind.STARTED) {
            return;
        }
        StoredJob job = jobs.get(report.getJob()).orElseThrow();
        if (job.entry().getSequence() == report.getSequence()
                && job.statuses().get(report.getTask()).getAttempt() == report.getAttempt()) {
            wait.attempts.remove(report.getTask());
            if (wait.attempts.isEmpty()) {
                finish(job);
            }
        }
    }

    private void finish(StoredJob job) {
        byJob.remove(job.id());
        JobEntry stopped = JobRules.shallowCopy(job.entry(), new JobEntry());
        stopped.setStopping(List.of());
        outbox.put(stopped);
        onStopped.accept(job.id());
    }

    private void tell(StoredJob job, int task, String incarnation) {
        Assignment order = Task.directive(Action.STOP, job, job.statuses().get(task), incarnation);
        outbox.publish(order.getNode(), order);
    }
}
