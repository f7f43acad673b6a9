package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.JobState;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The jobs that a bulk action is for: either those with the ids, or those that match every part of a filter. */
record Selector(List<String> ids, Optional<String> batch, Optional<String> queue, Set<JobState> states) {
    private static final List<String> FIELDS = List.of("ids", "batch", "queue", "state");

    /**
     * Parses a selector. It refuses an empty body, an unknown field or a blank filter, any of which could select more
     * jobs than were meant.
     *
     * @param allowed the states in which the action can change a job
     */
    static Selector read(JsonNode body, List<JobState> allowed) {
        body.fieldNames().forEachRemaining(field -> {
            if (!FIELDS.contains(field)) {
                throw Problem.inField(field, "is unknown; this route takes " + String.join(", ", FIELDS));
            }
        });
        if (!body.isObject() || body.isEmpty()) {
            throw new Problem(
                    HttpStatus.BAD_REQUEST, "say which jobs: give 'ids', or a filter of 'batch', 'queue' or 'state'");
        }
        Set<JobState> states = JobQuery.states(text(body, "state").orElse(null));
        if (!allowed.containsAll(states) || (states.isEmpty() && body.has("state"))) {
            throw Problem.inField(
                    "state",
                    "must list some of " + allowed.stream().map(States::name).collect(Collectors.joining(", ")));
        }
        return new Selector(body.has("ids") ? ids(body) : List.of(), text(body, "batch"), text(body, "queue"), states);
    }

    /** Returns the selected jobs. Throws a {@link Problem} if the selector names an unknown job or batch. */
    Stream<StoredJob> select(VisibleJobs jobs) {
        if (!ids.isEmpty()) {
            Map<String, StoredJob> found = jobs.find(ids);
            ids.stream().filter(id -> !found.containsKey(id)).findFirst().ifPresent(id -> {
                throw Problem.unknown("job", id);
            });
            return found.values().stream();
        }
        return batch.map(name -> jobs.jobsOf(jobs.requireBatch("batch", name)))
                .orElseGet(jobs::oldestFirst)
                .filter(job -> queue.map(job.job().getQueue()::equals).orElse(true)
                        && (states.isEmpty() || states.contains(job.state())));
    }

    private static List<String> ids(JsonNode body) {
        JsonNode ids = body.path("ids");
        if (!ids.isArray()
                || ids.isEmpty()
                || ids.size() > JobRules.MAX_REQUEST_JOBS
                || !ids.valueStream().allMatch(JsonNode::isTextual)) {
            throw Problem.inField("ids", "must be an array of 1 to " + JobRules.MAX_REQUEST_JOBS + " strings");
        }
        if (body.size() > 1) {
            throw Problem.inField("ids", "cannot be given together with a filter");
        }
        return ids.valueStream().map(JsonNode::asText).toList();
    }

    private static Optional<String> text(JsonNode body, String field) {
        if (body.has(field)
                && (!body.path(field).isTextual() || body.path(field).asText().isBlank())) {
            throw Problem.inField(field, "must be a string that is not empty");
        }
        return Optional.ofNullable(body.path(field).textValue());
    }
}
