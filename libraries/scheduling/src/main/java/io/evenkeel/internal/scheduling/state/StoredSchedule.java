package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.scheduling.timetable.Timetable;
import io.evenkeel.internal.schemas.RunReceipt;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.schemas.ScheduledRun;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Optional;

/** A schedule as the ledger has it. */
public record StoredSchedule(ScheduleSpec spec, Timetable timetable, ScheduleProgress progress) {
    /** How many runs are kept beside those that have not ended, and also how many receipts are kept. */
    public static final int HISTORY = 10;

    /** The state of a schedule that has just been created. */
    public static StoredSchedule of(ScheduleSpec spec, long now) {
        return new StoredSchedule(
                spec,
                Timetable.of(spec),
                ScheduleProgress.newBuilder()
                        .setName(spec.getName())
                        .setThrough(now)
                        .build());
    }

    public String name() {
        return spec.getName();
    }

    /** The runs that have not ended, newest first. */
    public List<ScheduledRun> openRuns() {
        return progress.getRuns().stream()
                .filter(run -> run.getState() == JobState.RUNNING)
                .toList();
    }

    /** The newest run that has ended, even if it is now being retried. Until one has, it is the newest run. */
    public Optional<ScheduledRun> lastRun() {
        List<ScheduledRun> runs = progress.getRuns();
        return runs.stream()
                .filter(run -> run.getEndedAt().isPresent())
                .findFirst()
                .or(() -> runs.stream().findFirst());
    }

    public Optional<RunReceipt> receipt(String key) {
        return progress.getReceipts().stream()
                .filter(receipt -> receipt.getKey().equals(key))
                .findFirst();
    }

    /** Why this gateway cannot tell the schedule's times. */
    public Optional<String> fault() {
        return timetable instanceof Timetable.Unreadable unreadable
                ? Optional.of(unreadable.cause())
                : Optional.empty();
    }
}
