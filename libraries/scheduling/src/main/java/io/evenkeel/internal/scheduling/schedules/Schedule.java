package io.evenkeel.internal.scheduling.schedules;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.RunReceipt;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduledRun;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes one change to a schedule. Its methods work on a copy of the stored progress, and {@link #save} writes that.
 *
 * <p>A <em>time</em> is an instant at which the timetable fires. {@link #catchUp} makes a time that has come the
 * waiting time. It stops waiting when its run starts, or when it is counted as skipped or missed. Only the latest time
 * waits, so each is dealt with exactly once.
 */
final class Schedule {
    private static final Logger LOG = LoggerFactory.getLogger(Schedule.class);

    private final StoredSchedule stored;
    private final ScheduleProgress progress;
    private final long now;

    /** {@code now} is the wall clock. */
    Schedule(StoredSchedule stored, long now) {
        this.stored = stored;
        this.now = now;
        progress = JobRules.shallowCopy(stored.progress(), new ScheduleProgress());
    }

    Optional<Long> waiting() {
        return progress.getWaiting();
    }

    /** The run that keeps another from starting, under the rule for overlap. */
    Optional<String> blockingRun() {
        return stored.spec().getOverlap() == Overlap.ALLOW
                ? Optional.empty()
                : stored.openRuns().stream().map(ScheduledRun::getName).findFirst();
    }

    /** Makes the latest time that has come the waiting time, and counts earlier ones as skipped or missed. */
    void catchUp() {
        long times = progress.getPaused() ? 0 : stored.timetable().count(progress.getThrough(), now);
        if (times == 0) {
            return;
        }
        if (waiting().isPresent()) {
            if (stored.spec().getOverlap() == Overlap.WAIT
                    && progress.getNoRoom().isEmpty()) {
                skipWaiting();
            } else {
                missWaiting(progress.getNoRoom().orElse("the next time came before its run could start"));
            }
        }
        if (times > 1) {
            countMissed(times - 1, "no gateway was active, or its clock jumped ahead");
        }
        progress.setThrough(stored.timetable().latest(now));
        progress.setWaiting(progress.getThrough());
    }

    /** Passes over every time up to now, without counting it as skipped or missed. */
    void startAfresh() {
        progress.setThrough(Math.max(progress.getThrough(), now));
    }

    void pause() {
        catchUp();
        waiting().ifPresent(time -> skipWaiting());
        progress.setPaused(true);
    }

    void resume() {
        if (progress.getPaused()) {
            progress.setPaused(false);
            startAfresh();
        }
    }

    void skipWaiting() {
        progress.setSkipped(progress.getSkipped() + 1);
        stopWaiting();
    }

    void missWaiting(String reason) {
        countMissed(1, reason);
        stopWaiting();
    }

    /**
     * Keeps the time waiting. {@code noRoom} names the limit that keeps its run from starting, or is null if it waits
     * for an earlier run to end.
     */
    void keepWaiting(@Nullable String noRoom) {
        progress.setNoRoom(noRoom);
    }

    void stopWaiting() {
        progress.setWaiting(null);
        progress.setNoRoom(null);
    }

    void onStarted(String run, long time) {
        progress.setStarted(progress.getStarted() + 1);
        List<ScheduledRun> runs = new ArrayList<>(List.of(new ScheduledRun(run, time, JobState.RUNNING, null)));
        // Where runs overlap, the last outcome may be that of an older run than any in the history.
        Optional<ScheduledRun> last = stored.lastRun();
        for (ScheduledRun earlier : progress.getRuns()) {
            if (runs.size() < StoredSchedule.HISTORY
                    || earlier.getState() == JobState.RUNNING
                    || last.equals(Optional.of(earlier))) {
                runs.add(earlier);
            }
        }
        progress.setRuns(runs);
    }

    /** The run has ended, or is running again. */
    void onState(String run, JobState state) {
        progress.setRuns(progress.getRuns().stream()
                .map(each -> each.getName().equals(run)
                        ? new ScheduledRun(
                                run,
                                each.getTime(),
                                state,
                                state == JobState.RUNNING ? each.getEndedAt().orElse(null) : Long.valueOf(now))
                        : each)
                .toList());
    }

    void answer(RunReceipt receipt) {
        progress.setReceipts(Stream.concat(
                        Stream.of(receipt),
                        progress.getReceipts().stream()
                                .filter(other -> !other.getKey().equals(receipt.getKey())))
                .limit(StoredSchedule.HISTORY)
                .toList());
    }

    /** Writes the progress if it has changed. This object must not be changed afterwards. */
    void save(Outbox outbox) {
        if (!progress.equals(stored.progress())) {
            outbox.put(progress);
        }
    }

    private void countMissed(long times, String reason) {
        progress.setMissed(progress.getMissed() + times);
        progress.setMissedAt(now);
        progress.setMissReason(reason);
        LOG.warn("Schedule {} has missed {}: {}", Text.quote(stored.name()), Plurals.count(times, "time"), reason);
    }
}
