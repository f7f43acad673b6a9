package io.evenkeel.internal.scheduling.schedules;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.ScheduleTable;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.RunReceipt;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleRequest;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Submits each schedule's jobs as a run at each of its times, and follows those runs to their outcomes.
 *
 * <p>A schedule's progress says up to which instant its times have been dealt with. That instant never goes back, and
 * commits in one transaction with the run's jobs. So no time has a second run, whatever happens to gateways and their
 * clocks, and whether or not the first run is still remembered. This class keeps only alarms and an index over the
 * {@link PoolState}, which a new gateway builds again. Not thread-safe.
 */
public final class Schedules {
    private static final Logger LOG = LoggerFactory.getLogger(Schedules.class);

    /** How often a run that found no room asks again. */
    private static final long RETRY_MS = 1000;

    /**
     * When a schedule next needs attention.
     *
     * @param nextTime on the wall clock
     * @param retryAt on the pool's clock, for the time that waits
     */
    private record Alarm(String schedule, long nextTime, long retryAt) {}

    /** The jobs of a run that is about to start, and why it never can, if that is so. */
    private record Draft(List<Job> jobs, Optional<String> fault) {}

    private final ScheduleTable table;
    private final Ledger ledger;
    private final LedgerLimits limits;
    private final Outbox outbox;
    private final PoolClock clock;
    private final PoolState state;
    private final Map<String, Alarm> alarms = new LinkedHashMap<>();

    /** For each run that a schedule's progress lists, that schedule. */
    private final Map<String, String> owners = new HashMap<>();

    public Schedules(PoolState state, Ledger ledger, LedgerLimits limits, Outbox outbox, PoolClock clock) {
        this.state = state;
        this.ledger = ledger;
        this.limits = limits;
        this.outbox = outbox;
        this.clock = clock;
        table = state.schedules();
        for (StoredSchedule schedule : table.all()) {
            schedule.fault()
                    .ifPresent(fault -> LOG.error(
                            "Schedule {} cannot run on this gateway: {}", Text.quote(schedule.name()), fault));
            index(schedule, 0);
        }
        outbox.observeJobs(this::onJob);
    }

    public boolean isEmpty() {
        return alarms.isEmpty();
    }

    /** Each request is safe to repeat. One for a schedule that does not exist has no effect. */
    public void obey(Request request) {
        Optional<ScheduleRequest> details = request.getSchedule();
        if (request.getKind() == RequestKind.SET_SCHEDULE) {
            details.flatMap(ScheduleRequest::getSpec).ifPresent(this::set);
            return;
        }
        table.get(request.getSubject()).ifPresent(stored -> {
            switch (request.getKind()) {
                case PAUSE_SCHEDULE -> change(stored, Schedule::pause);
                case RESUME_SCHEDULE -> change(stored, Schedule::resume);
                case RUN_SCHEDULE -> details.ifPresent(run -> runNow(stored, run.getKey()));
                case DELETE_SCHEDULE -> delete(stored);
                default -> throw new IllegalStateException(request.getKind() + " is not about a schedule");
            }
        });
    }

    /**
     * Deals with the times that have come, the oldest first. What does not fit this transaction is left to the next.
     */
    public void tick() {
        long wall = clock.wall();
        List<Alarm> due = alarms.values().stream()
                .filter(alarm -> alarm.nextTime() <= wall || alarm.retryAt() <= clock.now())
                .sorted(comparingLong(Alarm::nextTime))
                .toList();
        long limit = outbox.bytes() + outbox.allowance();
        for (Iterator<Alarm> rest = due.iterator(); rest.hasNext() && outbox.bytes() < limit; ) {
            attend(table.get(rest.next().schedule()).orElseThrow());
        }
    }

    private void attend(StoredSchedule stored) {
        Schedule schedule = new Schedule(stored, clock.wall());
        schedule.catchUp();
        List<Job> jobs =
                schedule.waiting().map(time -> decide(stored, schedule, time)).orElse(List.of());
        save(stored, schedule, schedule.blockingRun().isPresent() ? Long.MAX_VALUE : clock.now() + RETRY_MS);
        jobs.forEach(ledger::submit);
    }

    /** Decides what becomes of the time that waits, and returns the jobs to submit for it now. */
    private List<Job> decide(StoredSchedule stored, Schedule schedule, long time) {
        if (schedule.blockingRun().isPresent()) {
            if (stored.spec().getOverlap() == Overlap.SKIP) {
                schedule.skipWaiting();
            } else {
                schedule.keepWaiting(null);
            }
            return List.of();
        }
        String run = ScheduleNames.ofRun(stored.name(), time);
        Draft draft = draft(stored, run, time);
        Optional<String> noRoom = whyNoRoom(stored, draft.jobs());
        if (draft.fault().isPresent()) {
            schedule.missWaiting(draft.fault().get());
        } else if (noRoom.isPresent()) {
            schedule.keepWaiting(noRoom.get());
        } else {
            schedule.stopWaiting();
            schedule.onStarted(run, time);
            return draft.jobs();
        }
        return List.of();
    }

    private void runNow(StoredSchedule stored, String key) {
        if (key.length() > ScheduleRules.MAX_KEY_LENGTH
                || stored.receipt(key).flatMap(RunReceipt::getRun).isPresent()) {
            return;
        }
        Schedule schedule = new Schedule(stored, clock.wall());
        long time = clock.wall() / 1000 * 1000;
        String run =
                ScheduleNames.ofManualRun(stored.name(), time, stored.progress().getStarted() + 1);
        Draft draft = draft(stored, run, time);
        Optional<String> refusal = schedule.blockingRun()
                .map(open -> "its run %s has not ended, and its runs may not overlap".formatted(Text.quote(open)))
                .or(draft::fault)
                .or(() -> whyNoRoom(stored, draft.jobs()));
        schedule.answer(new RunReceipt(key, refusal.isEmpty() ? run : null, refusal.orElse(null)));
        if (refusal.isPresent()) {
            save(stored, schedule, 0);
            return;
        }
        schedule.onStarted(run, time);
        save(stored, schedule, 0);
        draft.jobs().forEach(ledger::submit);
    }

    private void set(ScheduleSpec spec) {
        Optional<String> refusal = whyRefused(spec);
        StoredSchedule before = table.get(spec.getName()).orElse(null);
        if (refusal.isPresent()) {
            LOG.warn("Schedule {} was not set: {}", Text.quote(spec.getName()), refusal.get());
        } else if (before == null) {
            StoredSchedule first = StoredSchedule.of(spec, clock.wall());
            outbox.put(spec);
            outbox.put(first.progress());
            index(first, 0);
        } else if (!before.spec().equals(spec)) {
            outbox.put(spec);
            // The old timetable holds up to this moment, and the new one from now on.
            change(before, schedule -> {
                schedule.catchUp();
                schedule.startAfresh();
            });
        }
    }

    private void delete(StoredSchedule stored) {
        outbox.deleteSchedule(stored.name());
        alarms.remove(stored.name());
        stored.progress().getRuns().forEach(run -> owners.remove(run.getName()));
    }

    /**
     * A run's outcome is noted as its last job ends, before any of its batch can be forgotten. A new job in the batch,
     * such as a retry, opens the run again.
     */
    private void onJob(JobEntry job) {
        String run = job.getJob().getBatch().orElse("");
        String owner = owners.get(run);
        if (owner == null) {
            return;
        }
        StoredSchedule stored = table.get(owner).orElseThrow();
        boolean wasOpen =
                stored.openRuns().stream().anyMatch(open -> open.getName().equals(run));
        ledger.jobs()
                .batch(run)
                .map(BatchTally::counts)
                .filter(counts -> wasOpen == (counts.open() == 0))
                .ifPresent(counts -> change(stored, schedule -> schedule.onState(run, stateOf(counts))));
    }

    private void change(StoredSchedule stored, Consumer<Schedule> change) {
        Schedule schedule = new Schedule(stored, clock.wall());
        change.accept(schedule);
        save(stored, schedule, 0);
    }

    private void save(StoredSchedule before, Schedule schedule, long retryAt) {
        schedule.save(outbox);
        before.progress().getRuns().forEach(run -> owners.remove(run.getName()));
        index(table.get(before.name()).orElseThrow(), retryAt);
    }

    private void index(StoredSchedule schedule, long retryAt) {
        ScheduleProgress progress = schedule.progress();
        progress.getRuns().forEach(run -> owners.put(run.getName(), schedule.name()));
        alarms.put(
                schedule.name(),
                new Alarm(
                        schedule.name(),
                        progress.getPaused()
                                ? Long.MAX_VALUE
                                : schedule.timetable().next(progress.getThrough()),
                        progress.getWaiting().isPresent() ? retryAt : Long.MAX_VALUE));
    }

    /**
     * Returns why the schedule cannot be set, if it cannot. The gateway that took the request has already checked it,
     * but other schedules may have used up the pool's limits since.
     */
    private Optional<String> whyRefused(ScheduleSpec spec) {
        try {
            ScheduleRules.check(spec, limits);
        } catch (IllegalArgumentException e) {
            return Optional.of(String.valueOf(e.getMessage()));
        }
        return ScheduleRules.exceededWith(spec, table, limits)
                .map(limit -> "the pool would exceed its limit of " + limit);
    }

    /**
     * Builds the jobs of a run, and validates them again. They were valid when the schedule was set, but perhaps under
     * another release's rules.
     */
    private Draft draft(StoredSchedule stored, String run, long time) {
        try {
            List<Job> jobs = ScheduleRules.jobsOf(stored.spec(), run, time);
            return new Draft(jobs, whyTaken(run, jobs));
        } catch (IllegalArgumentException e) {
            return new Draft(List.of(), Optional.of("its jobs are no longer valid: " + e.getMessage()));
        }
    }

    private Optional<String> whyTaken(String run, List<Job> jobs) {
        if (ledger.jobs().batch(run).isPresent()) {
            return Optional.of("there is already a batch " + Text.quote(run));
        }
        return jobs.stream()
                .filter(job -> ledger.jobs().get(job.getId()).isPresent())
                .findFirst()
                .map(job -> "there is already a job " + Text.quote(job.getId()));
    }

    /** Returns the limit that the run would exceed, if any. A run is submitted whole or not at all. */
    private Optional<String> whyNoRoom(StoredSchedule schedule, List<Job> jobs) {
        if (schedule.openRuns().size() >= ScheduleRules.MAX_OPEN_RUNS) {
            return Optional.of(
                    "it has reached the limit of %d runs that have not ended".formatted(ScheduleRules.MAX_OPEN_RUNS));
        }
        BacklogSize backlog = ledger.size();
        Set<String> queues = new HashSet<>(backlog.queues());
        jobs.forEach(job -> queues.add(job.getQueue()));
        return limits.exceededBy(
                        backlog.tasks() + jobs.stream().mapToLong(Job::getTasks).sum(),
                        backlog.memoryWith(jobs) + state.pinnedMemory(),
                        queues.size())
                .map(limit -> "the backlog would exceed its limit of " + limit);
    }

    private static JobState stateOf(Counts counts) {
        if (counts.open() > 0) {
            return JobState.RUNNING;
        }
        if (counts.failed() > 0) {
            return JobState.FAILED;
        }
        return counts.cancelled() > counts.needless() ? JobState.CANCELLED : JobState.SUCCEEDED;
    }
}
