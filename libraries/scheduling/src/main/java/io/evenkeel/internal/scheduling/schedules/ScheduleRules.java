package io.evenkeel.internal.scheduling.schedules;

import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.state.ScheduleTable;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.scheduling.timetable.Timetable;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What makes a schedule valid, and the limits on all of a pool's schedules together. */
public final class ScheduleRules {
    public static final int MAX_SCHEDULES = 1000;

    /**
     * The most jobs in one schedule. With {@link #MAX_BYTES}, it keeps a schedule within one record, and a run within
     * one transaction.
     */
    public static final int MAX_JOBS = 1000;

    public static final int MAX_BYTES = 512 << 10;

    /** The limit on the combined rate of all schedules, paused or not. */
    public static final int MAX_JOBS_PER_SECOND = 1000;

    /** The most unfinished runs of one schedule that allows overlap. */
    public static final int MAX_OPEN_RUNS = 100;

    public static final int MAX_KEY_LENGTH = 64;

    private ScheduleRules() {}

    /**
     * Throws {@link InvalidJobException}, with the schedule's field that is at fault, unless every run of it will be
     * valid and fits an empty backlog.
     */
    public static void check(ScheduleSpec spec, LedgerLimits limits) {
        inField("name", () -> ScheduleNames.require(spec.getName()));
        if (spec.getCron().isPresent() == spec.getEveryMs().isPresent()) {
            throw new InvalidJobException("cron", "a schedule needs either 'cron' or 'every', and not both");
        }
        inField("zone", () -> Timetable.zone(spec.getZone()));
        if (Timetable.of(spec) instanceof Timetable.Unreadable unreadable) {
            throw fault(spec.getCron().isPresent() ? "cron" : "every", unreadable.cause());
        }
        if (spec.getOverlap() == Overlap.UNKNOWN) {
            throw fault("overlap", "it must be skip, wait or allow");
        }
        checkSize(spec.getJobs());
        checkReferences(spec.getJobs());
        // No run has a longer name than this one.
        List<Job> run = jobsOf(spec, ScheduleNames.ofManualRun(spec.getName(), 0, Integer.MAX_VALUE), 0);
        limits.exceededBy(
                        run.stream().mapToLong(Job::getTasks).sum(),
                        run.stream().mapToLong(JobMemory::of).sum(),
                        1)
                .ifPresent(limit -> {
                    throw fault("jobs", "one run alone would exceed the backlog's limit of " + limit);
                });
    }

    /** The limit that the pool's schedules would exceed with this valid one, in place of any that has its name. */
    public static Optional<String> exceededWith(ScheduleSpec spec, ScheduleTable table, LedgerLimits limits) {
        List<StoredSchedule> others = table.all().stream()
                .filter(other -> !other.name().equals(spec.getName()))
                .toList();
        if (others.size() >= MAX_SCHEDULES) {
            return Optional.of(MAX_SCHEDULES + " schedules");
        }
        long memory = limits.budget().schedules();
        if (table.memoryWithout(spec.getName()) + ScheduleTable.memoryOf(spec) > memory) {
            return Optional.of((memory >> 10) + " KiB of memory for schedules, which follows from the gateway's heap");
        }
        double rate = Stream.concat(others.stream(), Stream.of(StoredSchedule.of(spec, 0)))
                .mapToDouble(each -> each.timetable().timesPerSecond()
                        * each.spec().getJobs().size())
                .sum();
        return rate > MAX_JOBS_PER_SECOND
                ? Optional.of(MAX_JOBS_PER_SECOND + " scheduled jobs a second")
                : Optional.empty();
    }

    /** The jobs of one run, parents first. */
    static List<Job> jobsOf(ScheduleSpec spec, String run, long time) {
        List<Job> jobs = RunScope.apply(run, spec.getJobs());
        jobs.forEach(job -> job.setScheduledAt(time));
        return JobGraph.parentsFirst(jobs);
    }

    private static void checkSize(List<Job> jobs) {
        if (jobs.isEmpty() || jobs.size() > MAX_JOBS) {
            throw fault("jobs", "there must be from 1 to %d jobs, not %d".formatted(MAX_JOBS, jobs.size()));
        }
        long bytes = jobs.stream()
                .mapToLong(job -> Text.utf8Length(JobJson.write(job).toString()))
                .sum();
        if (bytes > MAX_BYTES) {
            throw fault("jobs", "they have %d bytes as JSON, beyond the limit of %d".formatted(bytes, MAX_BYTES));
        }
    }

    /**
     * Checks the jobs' ids and dependencies. A job may depend only on jobs of the same schedule, because any other job
     * is eventually forgotten, and every later run would then wait for it in vain.
     */
    private static void checkReferences(List<Job> jobs) {
        Map<String, Job> byId = new HashMap<>();
        for (Job job : jobs) {
            if (!job.getId().isEmpty()
                    && !JobRules.differences(byId.computeIfAbsent(job.getId(), id -> job), job)
                            .isEmpty()) {
                throw fault(job, "id", "is taken by an earlier job with other content");
            }
            if (job.getRetryOf().isPresent()) {
                throw fault(job, "retryOf", "cannot be set in a schedule");
            }
        }
        JobGraph.parentsElsewhere(jobs).forEach((parent, child) -> {
            throw fault(
                    child, "after", "names %s, which is not among the schedule's jobs".formatted(Text.quote(parent)));
        });
        JobGraph.parentsFirst(jobs);
    }

    private static void inField(String field, Runnable check) {
        try {
            check.run();
        } catch (IllegalArgumentException e) {
            throw fault(field, String.valueOf(e.getMessage()));
        }
    }

    private static InvalidJobException fault(String field, String cause) {
        return new InvalidJobException(field, "field '" + field + "': " + cause);
    }

    private static InvalidJobException fault(Job job, String field, String cause) {
        String which = job.getId().isEmpty() ? "a job without an id" : "job " + Text.quote(job.getId());
        return new InvalidJobException(field, "%s: field '%s' %s".formatted(which, field, cause));
    }
}
