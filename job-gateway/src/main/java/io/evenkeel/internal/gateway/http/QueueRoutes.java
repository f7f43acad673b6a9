package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.queues.Standing;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Rate;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code /v1/queues}. */
final class QueueRoutes {
    private static final List<String> FIELDS = List.of("paused", "weight", "maxRunning", "maxCores", "rate");

    private static final int MAX_RATE = 1_000_000;

    /** Somewhat less than one a day. */
    private static final double MIN_RATE = 1e-5;

    private final PoolView view;
    private final Submissions submissions;
    private final ToIntFunction<String> weights;

    QueueRoutes(PoolView view, Submissions submissions, ToIntFunction<String> weights) {
        this.view = view;
        this.submissions = submissions;
        this.weights = weights;
    }

    void list(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        standings()
                                .filter(queue -> Guard.caller(context).reaches(queue.queue()))
                                .map(QueueRoutes::toJson)));
    }

    /** A queue needs no jobs to be given settings, so that limits can be in place before its first. */
    void change(Context context) {
        String name = name(context);
        JsonNode body = Http.body(context);
        QueueEntry change = read(name, body);
        AuditLog.note(context, body.toString());
        boolean done = submissions.change(change);
        Map<String, QueueEntry> set = view.state().queues();
        if (setsAnything(change) && !set.containsKey(name) && set.size() >= Queues.MAX_SET) {
            throw new Problem(
                    HttpStatus.CONFLICT,
                    "%d queues have settings, which is the limit; clear those of another first"
                            .formatted(Queues.MAX_SET));
        }
        Standing now = standings(name)
                .filter(queue -> queue.queue().equals(name))
                .findFirst()
                .orElseThrow();
        Http.send(
                context, done ? HttpStatus.OK : HttpStatus.ACCEPTED, toJson(now).put("done", done));
    }

    private Stream<Standing> standings(String... named) {
        return Standing.of(view.state(), view.members(), weights, named).stream();
    }

    private static String name(Context context) {
        try {
            return Text.requireName("the queue's name", context.pathParam("name"));
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, String.valueOf(e.getMessage()));
        }
    }

    private static QueueEntry read(String name, JsonNode body) {
        if (!body.isObject() || body.isEmpty()) {
            throw new Problem(HttpStatus.BAD_REQUEST, "say what to change: give some of " + String.join(", ", FIELDS));
        }
        body.fieldNames().forEachRemaining(field -> {
            if (!FIELDS.contains(field)) {
                throw Problem.inField(field, "is unknown; this route takes " + String.join(", ", FIELDS));
            }
        });
        JsonNode paused = body.get("paused");
        if (paused != null && !paused.isBoolean()) {
            throw Problem.inField("paused", "must be true or false");
        }
        return new QueueEntry(
                name,
                paused == null ? null : paused.asBoolean(),
                number(body, "weight", 1),
                number(body, "maxRunning", 0),
                number(body, "maxCores", 0),
                rate(body.get("rate")));
    }

    /**
     * Reads a rate, given as starts per second or as text such as {@code 30/m}. Like {@code number}, it returns null
     * for an absent field, which leaves the setting alone, and 0 to clear the setting.
     */
    private static @Nullable Double rate(@Nullable JsonNode value) {
        if (value == null) {
            return null;
        }
        try {
            double rate = value.isTextual() ? Rate.parse(value.asText()).perSecond() : value.asDouble();
            if ((value.isNull() || value.isNumber() || value.isTextual())
                    && (rate == 0 || (rate >= MIN_RATE && rate <= MAX_RATE))) {
                return rate;
            }
        } catch (IllegalArgumentException e) {
            throw Problem.inField("rate", "is wrong: " + e.getMessage());
        }
        throw Problem.inField(
                "rate",
                "must be from 0.00001 to " + MAX_RATE + " starts a second, text such as 30/m, or null to clear it");
    }

    /**
     * Reads a whole-number setting. Returns null for an absent field, which leaves the setting as it is. Returns 0 for
     * a JSON null, which clears the setting.
     */
    private static @Nullable Integer number(JsonNode body, String field, int least) {
        JsonNode value = body.get(field);
        if (value == null) {
            return null;
        }
        if (!value.isNull()
                && !(value.canConvertToExactIntegral() && value.canConvertToInt() && value.asInt() >= least)) {
            throw Problem.inField(
                    field,
                    "must be a whole number from %d to %d, or null to clear it".formatted(least, Integer.MAX_VALUE));
        }
        return value.asInt();
    }

    private static boolean setsAnything(QueueEntry change) {
        return change.getPaused().orElse(false)
                || change.getRate().orElse(0.0) > 0
                || Stream.of(change.getWeight(), change.getMaxRunning(), change.getMaxCores())
                        .anyMatch(value -> value.orElse(0) > 0);
    }

    private static ObjectNode toJson(Standing queue) {
        QueueRules rules = queue.rules();
        ObjectNode json = Json.object()
                .put("queue", queue.queue())
                .put("paused", rules.paused())
                .put("weight", rules.weight());
        if (rules.maxRunning() > 0) {
            json.put("maxRunning", rules.maxRunning());
        }
        if (rules.maxCores() > 0) {
            json.put("maxCores", rules.maxCores());
        }
        if (rules.rate() > 0) {
            json.put("rate", rules.rate());
        }
        Stream.of(JobState.QUEUED, JobState.ASSIGNED, JobState.RUNNING)
                .forEach(state -> json.put(States.name(state), queue.tasks().getOrDefault(state, 0)));
        json.put("cores", Math.round(queue.held().cores()))
                .put("runningCores", Math.round(queue.running().cores()))
                .put(
                        "waitingCores",
                        Math.max(
                                0,
                                Math.round(
                                        queue.held().cores() - queue.running().cores())))
                .put("memoryMb", Math.round(queue.held().memoryMb()));
        ObjectNode resources = json.putObject("resources");
        queue.held().resources().keySet().stream()
                .filter(name -> queue.held().amountOf(name) > 0)
                .forEach(name -> resources.put(name, queue.held().amountOf(name)));
        return json.put("share", queue.share()).put("entitlement", queue.entitlement());
    }
}
