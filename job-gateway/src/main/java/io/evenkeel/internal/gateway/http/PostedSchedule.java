package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.schedules.ScheduleRules;
import io.evenkeel.internal.scheduling.timetable.Timetable;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Reads the schedule in a request's body. A null field is an absent one. */
final class PostedSchedule {
    private static final List<String> FIELDS = List.of("cron", "zone", "every", "overlap", "jobs");

    /** Twice the largest schedule, to leave room for white space in the JSON. */
    private static final int MAX_BODY_BYTES = 2 * ScheduleRules.MAX_BYTES;

    private PostedSchedule() {}

    /** Throws a {@link Problem} for what has the wrong form. The rest is for {@link ScheduleRules} to check. */
    static ScheduleSpec read(String name, Context context) {
        if (Admission.Ticket.of(context).body().length > MAX_BODY_BYTES) {
            throw new Problem(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "the schedule is beyond the limit of %d jobs or %d KiB"
                            .formatted(ScheduleRules.MAX_JOBS, ScheduleRules.MAX_BYTES >> 10));
        }
        JsonNode body = Http.body(context);
        if (!body.isObject()) {
            throw new Problem(HttpStatus.BAD_REQUEST, "the body must be an object with 'jobs', and 'cron' or 'every'");
        }
        body.fieldNames().forEachRemaining(field -> {
            if (!FIELDS.contains(field)) {
                throw Problem.inField(field, "is unknown; a schedule has " + String.join(", ", FIELDS));
            }
        });
        Optional<Long> every = period(body);
        String zone = text(body, "zone").map(PostedSchedule::zone).orElse("UTC");
        if (every.isPresent() && !zone.equals("UTC")) {
            throw Problem.inField("zone", "is only for 'cron'; a period takes no notice of local time");
        }
        return new ScheduleSpec(
                name,
                text(body, "cron").orElse(null),
                zone,
                every.orElse(null),
                text(body, "overlap").map(PostedSchedule::overlap).orElse(Overlap.SKIP),
                jobs(context, body.path("jobs")));
    }

    private static Optional<String> text(JsonNode body, String field) {
        if (body.hasNonNull(field) && !body.get(field).isTextual()) {
            throw Problem.inField(field, "must be a string");
        }
        return Optional.ofNullable(body.path(field).textValue())
                .map(String::strip)
                .filter(text -> !text.isEmpty());
    }

    /** As with a job's durations, a bare number is milliseconds. */
    private static Optional<Long> period(JsonNode body) {
        JsonNode value = body.path("every");
        return (value.isNumber() ? Optional.of(value.asText()) : text(body, "every"))
                .map(text ->
                        inField("every", () -> Durations.parseOrMillis(text).toMillis()));
    }

    private static String zone(String name) {
        return inField("zone", () -> Timetable.zone(name).getId());
    }

    private static Overlap overlap(String name) {
        return Stream.of(Overlap.SKIP, Overlap.WAIT, Overlap.ALLOW)
                .filter(rule -> rule.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> Problem.inField("overlap", "must be skip, wait or allow, not " + Text.quote(name)));
    }

    private static List<Job> jobs(Context context, JsonNode given) {
        if (!given.isContainerNode()) {
            throw Problem.inField("jobs", "must be an array of jobs");
        }
        List<Job> jobs = new ArrayList<>();
        for (JsonNode json : given.isArray() ? given : List.of(given)) {
            try {
                Job job = JobJson.read(json);
                Http.reserve(context, JobMemory.ofContent(job) + JobRules.textLength(job));
                jobs.add(job);
            } catch (InvalidJobException e) {
                throw new InvalidJobException(
                        e.field(), "%s at index %d: %s".formatted(JobJson.describe(json), jobs.size(), e.getMessage()));
            }
        }
        return jobs;
    }

    private static <T> T inField(String field, Supplier<T> reading) {
        try {
            return reading.get();
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, "field '" + field + "': " + e.getMessage()).with("field", field);
        }
    }
}
