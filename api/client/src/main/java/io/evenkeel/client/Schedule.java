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
    /** What happens when a scheduled time comes while an earlier run has not ended. */
    public enum Overlap {
        /** No run starts for that time. */
        SKIP,
        /**
         * The run starts when the earlier run has ended. If several times come meanwhile, only the latest gets a run.
         */
        WAIT,
        /** The run starts at once, beside the earlier run. */
        ALLOW
    }

    private final String name;
    private final ObjectNode json;

    private Schedule(String name, ObjectNode json) {
        this.name = name;
        this.json = json;
    }

    /**
     * Returns a schedule that runs at the times of a crontab expression, such as {@code 30 2 * * mon-fri}. The times
     * are in UTC unless {@link #zone} is called.
     */
    public static Schedule cron(String name, String expression, List<Job> jobs) {
        return of(name, jobs).with("cron", expression);
    }

    /**
     * Returns a schedule that runs at each multiple of the period, counted from the start of 1970. The period must be a
     * whole number of seconds.
     */
    public static Schedule every(String name, Duration period, List<Job> jobs) {
        return of(name, jobs).with("every", Durations.format(period));
    }

    /** Returns a copy of this schedule whose cron expression is read in the given time zone. */
    public Schedule zone(ZoneId zone) {
        return with("zone", zone.getId());
    }

    /** Returns a copy of this schedule with the given overlap rule. The default is {@link Overlap#SKIP}. */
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
