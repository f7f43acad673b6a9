package io.evenkeel.internal.gateway.metrics;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.schemas.JobState;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/**
 * Gauges of each schedule's runs, and of the times that it skipped or missed. They come from the ledger, so every
 * gateway shows the same values.
 */
final class ScheduleMetrics {
    private final Supplier<PoolState> state;
    private final Metrics metrics;

    private ScheduleMetrics(Supplier<PoolState> state, Metrics metrics) {
        this.state = state;
        this.metrics = metrics;
    }

    static void addTo(Metrics metrics, Supplier<PoolState> state) {
        ScheduleMetrics each = new ScheduleMetrics(state, metrics);
        each.gauge(
                "evenkeel_schedule_failing",
                "1 if the schedule's last run failed or was cancelled, or its times cannot be read.",
                schedule -> isFailing(schedule) ? 1 : 0);
        each.gauge(
                "evenkeel_schedule_paused",
                "1 while it is paused.",
                schedule -> schedule.progress().getPaused() ? 1 : 0);
        each.gauge(
                "evenkeel_schedule_open_runs",
                "Its runs that have not ended.",
                schedule -> schedule.openRuns().size());
        each.gauge(
                "evenkeel_schedule_started_runs",
                "Its runs so far.",
                schedule -> schedule.progress().getStarted());
        each.gauge(
                "evenkeel_schedule_skipped_times",
                "Its times so far that had no run because an earlier one had not ended.",
                schedule -> schedule.progress().getSkipped());
        each.gauge(
                "evenkeel_schedule_missed_times",
                "Its times so far that had no run for any other reason.",
                schedule -> schedule.progress().getMissed());
        each.gauge(
                "evenkeel_schedule_last_miss_timestamp_seconds",
                "When a time of it was last counted as missed; 0 if none has been.",
                schedule -> schedule.progress().getMissedAt().orElse(0L) / 1000);
    }

    private void gauge(String name, String help, ToLongFunction<StoredSchedule> value) {
        metrics.gauges(
                name,
                help,
                "schedule",
                () -> state.get().schedules().all().stream().collect(toMap(StoredSchedule::name, value::applyAsLong)));
    }

    private static boolean isFailing(StoredSchedule schedule) {
        return schedule.fault().isPresent()
                || schedule.lastRun()
                        .filter(run -> run.getState() == JobState.FAILED || run.getState() == JobState.CANCELLED)
                        .isPresent();
    }
}
