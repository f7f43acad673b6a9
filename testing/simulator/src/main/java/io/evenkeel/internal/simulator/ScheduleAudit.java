package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.guarantees.OneRun;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduledRun;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Passes the scheduled runs in the ledger's transactions to the {@link OneRun} checkers. It derives each run's state
 * from the run's jobs alone, and compares that with what the schedule records.
 */
final class ScheduleAudit {
    /**
     * A schedule's checker. A {@code steady} schedule is never paused or changed, so all its times must be accounted
     * for.
     */
    private record Watched(OneRun checker, boolean steady) {}

    private static final class Run {
        final OneRun checker;
        int open;
        boolean failed;

        Run(OneRun checker) {
            this.checker = checker;
        }
    }

    private final VirtualPool pool;
    private final Map<String, Watched> schedules = new HashMap<>();
    private final Map<String, Run> runs = new HashMap<>();
    private final Map<String, String> runsByOpenJob = new HashMap<>();

    ScheduleAudit(VirtualPool pool) {
        this.pool = pool;
    }

    /**
     * Starts checking a schedule. Its name must have no hyphen, because a run's schedule is found from the part of the
     * run's name before the first hyphen.
     */
    OneRun watch(String schedule, long periodMs, Overlap overlap, boolean steady) {
        OneRun checker = new OneRun(schedule, periodMs, overlap == Overlap.ALLOW);
        schedules.put(schedule, new Watched(checker, steady));
        return checker;
    }

    /** Takes the entries of one transaction, in their order. */
    void onLedger(List<LedgerEntry> entries) {
        Set<String> begun = new HashSet<>();
        for (LedgerEntry entry : entries) {
            entry.getJob().filter(job -> job.getJob().getRun().isPresent()).ifPresent(job -> onAccepted(job, begun));
            entry.getEnd().ifPresent(end -> onEnded(end.getResult()));
        }
        entries.forEach(entry -> entry.getScheduleProgress().ifPresent(this::onProgress));
    }

    private void onAccepted(JobEntry entry, Set<String> begun) {
        Job job = entry.getJob();
        String name = job.getRun().orElseThrow();
        Watched schedule = schedules.get(name.split("-", 2)[0]);
        if (schedule == null) {
            return;
        }
        if (begun.add(name)) {
            runs.put(name, new Run(schedule.checker()));
            if (name.contains("manual")) {
                schedule.checker().startedByHand(name);
            } else {
                schedule.checker().started(name, job.getScheduledAt().orElseThrow(), entry.getSubmittedAt());
            }
        }
        requireNonNull(runs.get(name)).open++;
        runsByOpenJob.put(job.getId(), name);
        pool.auditor().onSubmitted(job, pool.now());
        pool.auditor().progress().expect(job.getId(), job.getMaxAttempts() == 1 ? "failed" : "succeeded");
    }

    private void onEnded(JobResult result) {
        String name = runsByOpenJob.remove(result.getId());
        if (name != null) {
            Run run = requireNonNull(runs.get(name));
            run.failed |= result.getState() == JobState.FAILED;
            if (--run.open == 0) {
                run.checker.ended(name);
            }
        }
    }

    private void onProgress(ScheduleProgress progress) {
        for (ScheduledRun recorded : progress.getRuns()) {
            Run run = runs.get(recorded.getName());
            JobState state = run == null
                    ? JobState.UNKNOWN
                    : run.open > 0 ? JobState.RUNNING : run.failed ? JobState.FAILED : JobState.SUCCEEDED;
            if (recorded.getState() != state) {
                throw new Violation("One run", "%s is recorded, and its jobs say %s".formatted(recorded, state));
            }
        }
        Watched schedule = requireNonNull(schedules.get(progress.getName()));
        progress.getWaiting().ifPresent(schedule.checker()::waiting);
        if (schedule.steady()) {
            schedule.checker()
                    .accounted(new OneRun.Account(
                            progress.getThrough(),
                            progress.getWaiting().isPresent(),
                            progress.getSkipped(),
                            progress.getMissed()));
        }
    }
}
