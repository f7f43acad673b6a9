package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.scheduling.timetable.Timetable;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.schemas.ScheduledRun;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/** A schedule as JSON. */
final class ScheduleView {
    private static final int NEXT_TIMES = 3;

    private ScheduleView() {}

    /** Describes a schedule, without its jobs and its runs. */
    static ObjectNode summary(StoredSchedule schedule, long now) {
        ScheduleSpec spec = schedule.spec();
        ScheduleProgress progress = schedule.progress();
        ObjectNode json = Json.object().put("name", schedule.name());
        spec.getCron().ifPresent(cron -> json.put("cron", cron).put("zone", spec.getZone()));
        spec.getEveryMs().ifPresent(every -> json.put("every", Durations.format(Duration.ofMillis(every))));
        json.put("overlap", States.name(spec.getOverlap())).put("paused", progress.getPaused());
        List<String> times = nextTimes(schedule, now);
        if (!progress.getPaused() && !times.isEmpty()) {
            json.put("next", times.get(0));
        }
        times.forEach(json.putArray("nextTimes")::add);
        schedule.lastRun()
                .ifPresent(run -> json.put("lastRun", run.getName())
                        .put("lastTime", instant(run.getTime()))
                        .put("lastOutcome", States.name(run.getState())));
        json.put("running", schedule.openRuns().size())
                .put("started", progress.getStarted())
                .put("skipped", progress.getSkipped())
                .put("missed", progress.getMissed());
        progress.getMissedAt().ifPresent(at -> json.put("missedAt", instant(at)));
        progress.getMissReason().ifPresent(reason -> json.put("missReason", reason));
        progress.getWaiting().ifPresent(time -> json.put("waiting", instant(time)));
        reason(schedule).ifPresent(reason -> json.put("reason", reason));
        return json;
    }

    static ObjectNode detail(Context context, StoredSchedule schedule, long now) {
        ObjectNode json = summary(schedule, now);
        json.set(
                "runs",
                Http.rows(context, schedule.progress().getRuns().stream().map(ScheduleView::run)));
        json.set("jobs", Http.rows(context, schedule.spec().getJobs().stream().map(ScheduleView::job)));
        return json;
    }

    private static List<String> nextTimes(StoredSchedule schedule, long now) {
        Timetable timetable = schedule.timetable();
        return LongStream.iterate(
                        timetable.next(Math.max(now, schedule.progress().getThrough())),
                        time -> time < Long.MAX_VALUE,
                        timetable::next)
                .limit(NEXT_TIMES)
                .mapToObj(ScheduleView::instant)
                .toList();
    }

    private static Optional<String> reason(StoredSchedule schedule) {
        ScheduleProgress progress = schedule.progress();
        return schedule.fault()
                .map(fault -> "this gateway cannot tell its times: " + fault)
                .or(() -> progress.getNoRoom().map(limit -> "waiting for room: " + limit))
                .or(() -> progress.getWaiting()
                        .flatMap(time -> schedule.openRuns().stream().findFirst())
                        .map(run -> "waiting for run %s to end".formatted(Text.quote(run.getName()))));
    }

    private static ObjectNode run(ScheduledRun run) {
        ObjectNode json = Json.object()
                .put("run", run.getName())
                .put("time", instant(run.getTime()))
                .put("outcome", States.name(run.getState()));
        run.getEndedAt()
                .filter(at -> run.getState() != JobState.RUNNING)
                .ifPresent(at -> json.put("endedAt", instant(at)));
        return json;
    }

    private static ObjectNode job(Job job) {
        ObjectNode json = JobJson.write(job);
        return job.getId().isEmpty() ? json.without("id") : json;
    }

    private static String instant(long millis) {
        return Instant.ofEpochMilli(millis).toString();
    }
}
