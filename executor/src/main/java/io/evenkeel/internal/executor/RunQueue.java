package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One node's attempts, as a state machine: assignments, completions and the time in; starts, interruptions and reports
 * out.
 *
 * <p>Attempts start strictly in the order in which they were assigned, so a wide one is never overtaken. It must be
 * given each assignment once. Not thread-safe.
 */
public final class RunQueue {
    /** How long it starts attempts after it last knew that no order to stop was on its way. */
    static final long TRUST_MS = 2000;

    /** How long a handler that was interrupted has to return, before the attempt is reported without it. */
    private static final long INTERRUPT_GRACE_MS = 10_000;

    /** None of these may block, or call back into the queue. */
    public interface Effects {
        void start(Assignment assignment);

        void interrupt(AttemptId attempt);

        void report(Report report);
    }

    /** Why an attempt was interrupted, which overrules whatever its handler then returns. */
    private enum Interruption {
        TIMEOUT,
        SHUTDOWN,
        NO_REPORT_DUE
    }

    private static final class Entry {
        final Assignment assignment;
        final Estimate estimate;
        long since;
        long interruptedAt;

        @Nullable
        Interruption interruption;

        Entry(Assignment assignment, double speed, long now) {
            this.assignment = assignment;
            estimate = Estimate.of(assignment.getJob(), speed);
            since = now;
        }
    }

    private final ExecutorInfo node;
    private final String incarnation;
    private final Effects effects;
    private final Map<AttemptId, Entry> waiting = new LinkedHashMap<>();
    private final Map<AttemptId, Entry> running = new LinkedHashMap<>();
    private int freeCores;
    private int freeMemoryMb;
    private long newestStep;
    private long trustedUntil = Long.MIN_VALUE;
    private boolean draining;

    public RunQueue(ExecutorInfo node, String incarnation, Effects effects) {
        this.node = node;
        this.incarnation = incarnation;
        this.effects = effects;
        freeCores = node.getCores();
        freeMemoryMb = node.getMemoryMb();
    }

    /** Takes all that one read brought before it starts anything, since a later record may stop an earlier one. */
    public void onAssignments(List<Assignment> assignments, long now) {
        for (Assignment assignment : assignments) {
            if (!assignment.getIncarnation().equals(incarnation)) {
                continue;
            }
            AttemptId id = AttemptId.of(assignment);
            if (assignment.getAction() == Action.START) {
                newestStep = Math.max(newestStep, assignment.getStep());
                waiting.put(id, new Entry(assignment, node.getSpeed(), now));
            } else if (assignment.getAction() == Action.STOP && waiting.remove(id) == null && running.containsKey(id)) {
                interrupt(running.get(id), Interruption.NO_REPORT_DUE, now);
            }
        }
        dispatch(now);
    }

    /** Notes that it has been given every assignment that was committed by the time {@code asOf}. */
    public void onCaughtUp(long asOf, long now) {
        trustedUntil = asOf + TRUST_MS;
        dispatch(now);
    }

    /** The handler has returned. */
    public void onEnded(AttemptId id, Completion completion, long now) {
        Entry entry = requireNonNull(running.remove(id));
        freeCores += entry.assignment.getJob().getCores();
        freeMemoryMb += entry.assignment.getJob().getMemoryMb();
        reportEnd(entry, completion, now);
        dispatch(now);
    }

    /** Enforces timeouts, and gives back what has waited so long that the estimates ahead of it must be wrong. */
    public void tick(long now) {
        for (Entry entry : running.values()) {
            if (entry.interruption == null) {
                if (now - entry.since >= entry.assignment.getJob().getTimeout().orElse(Long.MAX_VALUE)) {
                    interrupt(entry, Interruption.TIMEOUT, now);
                }
            } else if (now - entry.interruptedAt >= INTERRUPT_GRACE_MS) {
                reportEnd(entry, Completion.failed(""), now);
            }
        }
        giveBack(entry -> now - entry.since >= entry.assignment.getPatienceMs(), "it waited too long on its node");
        dispatch(now);
    }

    /** From now on it starts nothing, and gives back whatever it is assigned. */
    public void drain(long now) {
        draining = true;
        dispatch(now);
    }

    /** Interrupts what still runs. Each of those attempts is given back, whatever its handler returns. */
    public void cutShort(long now) {
        running.values().forEach(entry -> interrupt(entry, Interruption.SHUTDOWN, now));
    }

    public boolean isDraining() {
        return draining;
    }

    public int runningCount() {
        return running.size();
    }

    public int waitingCount() {
        return waiting.size();
    }

    /** The work that it has in the coming horizon, with that of any promise which has not reached it yet. */
    public long occupied(long horizonMs, List<Promise> promised, long now) {
        return running.values().stream()
                        .mapToLong(entry -> entry.estimate.work(now - entry.since, horizonMs))
                        .sum()
                + waiting.values().stream()
                        .mapToLong(entry -> entry.estimate.work(0, horizonMs))
                        .sum()
                + promised.stream()
                        .filter(promise -> promise.getStep() > newestStep)
                        .mapToLong(Promise::getWork)
                        .sum();
    }

    private void dispatch(long now) {
        if (draining) {
            giveBack(entry -> true, "its node was shutting down");
        }
        Iterator<Entry> queue = waiting.values().iterator();
        while (now < trustedUntil && queue.hasNext()) {
            Entry next = queue.next();
            Job job = next.assignment.getJob();
            if (job.getCores() > freeCores || job.getMemoryMb() > freeMemoryMb) {
                return;
            }
            queue.remove();
            freeCores -= job.getCores();
            freeMemoryMb -= job.getMemoryMb();
            next.since = now;
            running.put(AttemptId.of(next.assignment), next);
            effects.report(report(next, ReportKind.STARTED, null));
            effects.start(next.assignment);
        }
    }

    private void giveBack(Predicate<Entry> which, String reason) {
        for (Entry entry : waiting.values().stream().filter(which).toList()) {
            waiting.remove(AttemptId.of(entry.assignment));
            effects.report(report(entry, ReportKind.RETURNED, reason));
        }
    }

    private void interrupt(Entry entry, Interruption why, long now) {
        if (entry.interruption == null) {
            entry.interruption = why;
            entry.interruptedAt = now;
            effects.interrupt(AttemptId.of(entry.assignment));
        }
    }

    private void reportEnd(Entry entry, Completion completion, long now) {
        if (entry.interruption == Interruption.NO_REPORT_DUE) {
            return;
        }
        Report report = verdict(entry, completion);
        entry.interruption = Interruption.NO_REPORT_DUE;
        report.setRunMs(now - entry.since);
        report.setOutput(Text.tail(completion.output(), JobRules.MAX_OUTPUT_BYTES));
        completion.exitStatus().ifPresent(report::setExitStatus);
        effects.report(report);
    }

    private Report verdict(Entry entry, Completion completion) {
        if (entry.interruption == Interruption.TIMEOUT) {
            Duration timeout =
                    Duration.ofMillis(entry.assignment.getJob().getTimeout().orElseThrow());
            return report(entry, ReportKind.FAILED, "timed out after " + Durations.format(timeout));
        }
        // The signal that stops a node often reaches its commands too, so a failure then is not held against the job.
        if (entry.interruption == Interruption.SHUTDOWN || (draining && completion.isRetriable())) {
            return report(entry, ReportKind.RETURNED, "cut short when its node shut down");
        }
        return completion
                .failure()
                .map(reason -> report(
                        entry,
                        completion.isRetriable() ? ReportKind.FAILED : ReportKind.REJECTED,
                        Text.head(reason, JobRules.MAX_OUTPUT_BYTES)))
                .orElseGet(() -> report(entry, ReportKind.SUCCEEDED, null));
    }

    private static Report report(Entry entry, ReportKind kind, @Nullable String reason) {
        Assignment of = entry.assignment;
        return new Report(
                kind, of.getJob().getId(), of.getSequence(), of.getTask(), of.getAttempt(), reason, null, null, 0L);
    }
}
