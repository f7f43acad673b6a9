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

    /** This and the zone are empty if it has a period. */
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

    /** Its next three times, which have no runs while it is paused. */
    public List<Instant> nextTimes() {
        return json.path("nextTimes")
                .valueStream()
                .map(time -> Instant.parse(time.asText()))
                .toList();
    }

    /** The newest run that has ended, or the newest run until one has. It is also the name of a batch. */
    public Optional<String> lastRun() {
        return Fields.text(json, "lastRun");
    }

    /** That run's outcome. It is {@link JobState#RUNNING} until the run has ended, and while it is retried. */
    public Optional<JobState> lastOutcome() {
        return Fields.text(json, "lastOutcome").map(States::parse);
    }

    /** Its runs that have not ended. */
    public int running() {
        return json.path("running").asInt();
    }

    /** Its runs so far. */
    public long started() {
        return json.path("started").asLong();
    }

    /** Its times so far that had no run because of the rule for overlap. */
    public long skipped() {
        return json.path("skipped").asLong();
    }

    /** Its times so far that had no run for any other reason, such as an outage. */
    public long missed() {
        return json.path("missed").asLong();
    }

    /** Why the last of those had none. */
    public Optional<String> missReason() {
        return Fields.text(json, "missReason");
    }

    /** Why a time that has come has no run yet. */
    public Optional<String> reason() {
        return Fields.text(json, "reason");
    }

    /** As the HTTP API gave it. */
    @Override
    public String toString() {
        return json.toString();
    }
}
