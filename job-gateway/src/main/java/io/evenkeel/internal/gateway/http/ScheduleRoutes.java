package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNullElseGet;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.ScheduleRequests;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.schedules.ScheduleRules;
import io.evenkeel.internal.scheduling.state.ScheduleTable;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.RunReceipt;
import io.evenkeel.internal.schemas.ScheduleRequest;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/** {@code /v1/schedules}. A change is answered with 200 once it is done, and with 202 while no gateway is active. */
final class ScheduleRoutes {
    private static final Pattern KEY = Pattern.compile("[!-~]{1," + ScheduleRules.MAX_KEY_LENGTH + "}");

    private final PoolView view;
    private final ScheduleRequests requests;
    private final Source source;
    private final LedgerLimits limits;

    ScheduleRoutes(PoolView view, ScheduleRequests requests, Source source, LedgerLimits limits) {
        this.view = view;
        this.requests = requests;
        this.source = source;
        this.limits = limits;
    }

    /** A schedule belongs to those who reach the queues of all its jobs. */
    static boolean reaches(Context context, StoredSchedule schedule) {
        User user = Guard.caller(context);
        return user.reachesAll()
                || schedule.spec().getJobs().stream().map(Job::getQueue).allMatch(user::reaches);
    }

    void list(Context context) {
        long now = System.currentTimeMillis();
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        table().all().stream()
                                .filter(schedule -> reaches(context, schedule))
                                .map(schedule -> ScheduleView.summary(schedule, now))));
    }

    void get(Context context) {
        Http.send(context, HttpStatus.OK, ScheduleView.detail(context, existing(context), System.currentTimeMillis()));
    }

    void set(Context context) {
        if (source != Source.JOBS) {
            throw new Problem(HttpStatus.CONFLICT, "this pool carries bare demand, not jobs");
        }
        ScheduleSpec spec = PostedSchedule.read(name(context), context);
        ScheduleRules.check(spec, limits);
        for (Job job : spec.getJobs()) {
            Guard.requireQueue(context, job.getQueue());
            job.setOwner(Guard.caller(context).name().orElse(null));
        }
        if (!Guard.caller(context).reachesAll()
                && requests.find(spec.getName())
                        .filter(known -> !reaches(context, known))
                        .isPresent()) {
            throw new Problem(HttpStatus.CONFLICT, "another team has a schedule of that name").with("field", "name");
        }
        AuditLog.note(
                context,
                "%s at %s"
                        .formatted(
                                Plurals.count(spec.getJobs().size(), "job"),
                                spec.getCron()
                                        .orElseGet(() -> "intervals of "
                                                + Durations.format(Duration.ofMillis(
                                                        spec.getEveryMs().orElseThrow())))));
        requireRoom(spec);
        if (!requests.send(RequestKind.SET_SCHEDULE, spec.getName(), new ScheduleRequest(spec, ""))) {
            answer(context, false, summary(StoredSchedule.of(spec, System.currentTimeMillis())));
            return;
        }
        Optional<StoredSchedule> stored =
                table().get(spec.getName()).filter(now -> now.spec().equals(spec));
        if (stored.isEmpty()) {
            requireRoom(spec);
            throw new Problem(
                    HttpStatus.CONFLICT,
                    "the schedule is not as it was set: another request has changed it, or the active gateway is of an"
                            + " older release or has lower limits; see its log");
        }
        answer(context, true, summary(stored.get()));
    }

    void pause(Context context) {
        change(context, RequestKind.PAUSE_SCHEDULE);
    }

    void resume(Context context) {
        change(context, RequestKind.RESUME_SCHEDULE);
    }

    void delete(Context context) {
        String name = existing(context).name();
        answer(
                context,
                requests.send(RequestKind.DELETE_SCHEDULE, name, null),
                Json.object().put("name", name));
    }

    void run(Context context) {
        Http.allowOnly(context, "key");
        String key = requireNonNullElseGet(
                context.queryParam("key"), () -> UUID.randomUUID().toString());
        if (!KEY.matcher(key).matches()) {
            throw new Problem(
                            HttpStatus.BAD_REQUEST,
                            "'key' must have 1 to %d ASCII characters and no space"
                                    .formatted(ScheduleRules.MAX_KEY_LENGTH))
                    .with("field", "key");
        }
        String name = existing(context).name();
        boolean done = requests.send(RequestKind.RUN_SCHEDULE, name, new ScheduleRequest(null, key));
        ObjectNode json = Json.object().put("name", name).put("key", key);
        if (done) {
            json.put("run", startedRun(existing(context), key));
        }
        answer(context, done, json);
    }

    private static String startedRun(StoredSchedule schedule, String key) {
        Optional<RunReceipt> receipt = schedule.receipt(key);
        return receipt.flatMap(RunReceipt::getRun)
                .orElseThrow(() -> new Problem(
                        HttpStatus.CONFLICT,
                        receipt.flatMap(RunReceipt::getRefusal)
                                .map(refusal ->
                                        "schedule %s was not run: %s".formatted(Text.quote(schedule.name()), refusal))
                                .orElse("so many requests came at once that the answer to this one is no longer kept;"
                                        + " the schedule's runs show whether it has started one")));
    }

    private void change(Context context, RequestKind kind) {
        boolean done = requests.send(kind, existing(context).name(), null);
        answer(context, done, summary(existing(context)));
    }

    private void requireRoom(ScheduleSpec spec) {
        ScheduleRules.exceededWith(spec, table(), limits).ifPresent(limit -> {
            throw new Problem(HttpStatus.CONFLICT, "with this schedule the pool would exceed its limit of " + limit);
        });
    }

    private StoredSchedule existing(Context context) {
        String name = name(context);
        return requests.find(name)
                .filter(schedule -> reaches(context, schedule))
                .orElseThrow(() -> new Problem(HttpStatus.NOT_FOUND, "there is no schedule " + Text.quote(name)));
    }

    private ScheduleTable table() {
        return view.state().schedules();
    }

    private static String name(Context context) {
        try {
            return ScheduleNames.require(context.pathParam("name"));
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, String.valueOf(e.getMessage())).with("field", "name");
        }
    }

    private static ObjectNode summary(StoredSchedule schedule) {
        return ScheduleView.summary(schedule, System.currentTimeMillis());
    }

    private static void answer(Context context, boolean done, ObjectNode json) {
        Http.send(context, done ? HttpStatus.OK : HttpStatus.ACCEPTED, json.put("done", done));
    }
}
