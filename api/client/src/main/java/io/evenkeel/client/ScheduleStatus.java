package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** A schedule's settings and where it stood when the pool was asked. Immutable. */
public final class ScheduleStatus {
    private final JsonNode json;

    ScheduleStatus(JsonNode json) {
        this.json = json;
    }

    public String name() {
        return json.path("name").asText();
    }

    /** Returns the cron expression. Both it and {@link #zone} are empty if the schedule has a period instead. */
    public Optional<String> cron() {
        return Fields.text(json, "cron");
    }

    public Optional<ZoneId> zone() {
        return Fields.text(json, "zone").map(ZoneId::of);
    }

    public Optional<Duration> every() {
        return Fields.text(json, "every").map(Durations::parse);
    }

    public Schedule.Overlap overlap() {
        return Schedule.Overlap.valueOf(json.path("overlap").asText().toUpperCase(Locale.ROOT));
    }

    public boolean isPaused() {
        return json.path("paused").asBoolean();
    }

    /** Returns the next three scheduled times. No run starts at these times while the schedule is paused. */
    public List<Instant> nextTimes() {
        return json.path("nextTimes")
                .valueStream()
                .map(time -> Instant.parse(time.asText()))
                .toList();
    }

    /**
     * Returns the name of the newest run that has ended, or of the newest run if none has ended yet. The run's batch
     * has the same name.
     */
    public Optional<String> lastRun() {
        return Fields.text(json, "lastRun");
    }

    /**
     * Returns the outcome of {@link #lastRun}. It is {@link JobState#RUNNING} until the run has ended, and while the
     * run is retried.
     */
    public Optional<JobState> lastOutcome() {
        return Fields.text(json, "lastOutcome").map(States::parse);
    }

    /** Returns the number of runs that have not ended. */
    public int running() {
        return json.path("running").asInt();
    }

    /** Returns the number of runs that the schedule has started. */
    public long started() {
        return json.path("started").asLong();
    }

    /** Returns the number of scheduled times that had no run because of the overlap rule. */
    public long skipped() {
        return json.path("skipped").asLong();
    }

    /**
     * Returns the number of scheduled times that had no run for a reason other than the overlap rule, such as an
     * outage.
     */
    public long missed() {
        return json.path("missed").asLong();
    }

    /** Returns why the most recent {@linkplain #missed missed} time had no run. */
    public Optional<String> missReason() {
        return Fields.text(json, "missReason");
    }

    /** Returns why a run that is due has not started yet. */
    public Optional<String> reason() {
        return Fields.text(json, "reason");
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
