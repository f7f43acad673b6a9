package io.evenkeel.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;

/** A schedule to set: its name, its times and its jobs. Immutable. The gateway checks it when it is set. */
public final class Schedule {
    /** What becomes of a time that comes while an earlier run has not ended. */
    public enum Overlap {
        /** It has no run. */
        SKIP,
        /** Its run starts when the earlier one has ended. Only the latest time waits. */
        WAIT,
        /** Its run starts all the same. */
        ALLOW
    }

    private final String name;
    private final ObjectNode json;

    private Schedule(String name, ObjectNode json) {
        this.name = name;
        this.json = json;
    }

    /** At the times of a crontab expression, such as {@code 30 2 * * mon-fri}, in UTC unless a zone is given. */
    public static Schedule cron(String name, String expression, List<Job> jobs) {
        return of(name, jobs).with("cron", expression);
    }

    /** At each multiple of the period since 1970. The period is a whole number of seconds. */
    public static Schedule every(String name, Duration period, List<Job> jobs) {
        return of(name, jobs).with("every", Durations.format(period));
    }

    /** This schedule, with its cron expression read in that zone. */
    public Schedule zone(ZoneId zone) {
        return with("zone", zone.getId());
    }

    /** This schedule, with that rule in place of {@link Overlap#SKIP}. */
    public Schedule overlap(Overlap rule) {
        return with("overlap", States.name(rule));
    }

    String name() {
        return name;
    }

    ObjectNode json() {
        return json;
    }

    private static Schedule of(String name, List<Job> jobs) {
        return new Schedule(
                name, Json.object().set("jobs", Json.array(jobs.stream().map(JobJson::write))));
    }

    private Schedule with(String field, String value) {
        return new Schedule(name, json.deepCopy().put(field, value));
    }
}
