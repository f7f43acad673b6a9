package io.evenkeel.internal.gateway.http;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reading and cancelling jobs. */
final class JobRoutes {
    private static final int MAX_PAGE = 1000;

    private final PoolView view;
    private final Submissions submissions;
    private final PlacementStack stack;

    JobRoutes(PoolView view, Submissions submissions, PlacementStack stack) {
        this.view = view;
        this.submissions = submissions;
        this.stack = stack;
    }

    void list(Context context) {
        Http.allowOnly(
                context, "state", "queue", "batch", "type", "node", "search", "retried", "since", "limit", "before");
        long limit = Http.queryNumber(context, "limit", 100, 1, MAX_PAGE);
        long before = Http.queryNumber(context, "before", Long.MAX_VALUE, 1, Long.MAX_VALUE);
        List<StoredJob> found = view.state()
                .jobs()
                .newestFirst(before)
                .filter(filter(context))
                .limit(limit + 1)
                .toList();
        ObjectNode page = Json.object();
        page.set("jobs", Http.rows(context, found.stream().limit(limit).map(view()::summary)));
        if (found.size() > limit) {
            page.put("next", found.get((int) limit - 1).entry().getSequence());
        }
        Http.send(context, HttpStatus.OK, page);
    }

    void get(Context context) {
        Http.send(context, HttpStatus.OK, detail(context, find(context.pathParam("id"))));
    }

    /** Many statuses at once, for clients that wait. Unknown ids are left out. */
    void lookUp(Context context) {
        JsonNode ids = Http.body(context).path("ids");
        if (!ids.isArray() || ids.size() > MAX_PAGE || !ids.valueStream().allMatch(JsonNode::isTextual)) {
            throw new Problem(
                            HttpStatus.BAD_REQUEST, "field 'ids' must be an array of at most " + MAX_PAGE + " strings")
                    .with("field", "ids");
        }
        Map<String, StoredJob> found =
                submissions.find(ids.valueStream().map(JsonNode::asText).toList());
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, found.values().stream().map(view()::summary)));
    }

    void cancel(Context context) {
        String id = context.pathParam("id");
        if (!States.isFinal(find(id).state())) {
            submissions.request(RequestKind.CANCEL, id);
        }
        StoredJob job = find(id);
        JobState state = job.state();
        if (States.isFinal(state) && state != JobState.CANCELLED) {
            throw new Problem(
                    HttpStatus.CONFLICT, "job %s has already %s".formatted(Text.quote(id), States.name(state)));
        }
        Http.send(context, state == JobState.CANCELLED ? HttpStatus.OK : HttpStatus.ACCEPTED, detail(context, job));
    }

    StoredJob find(String id) {
        StoredJob job = submissions.find(List.of(id)).get(id);
        if (job == null) {
            throw Problem.unknown("job", id);
        }
        return job;
    }

    private ObjectNode detail(Context context, StoredJob job) {
        Http.reserveRows(context, 2 * job.job().getTasks() + job.earlier().size());
        Http.reserve(context, JobMemory.of(job.job()));
        return view().detail(job);
    }

    private JobView view() {
        return new JobView(stack, view.members(), view.state(), System.currentTimeMillis());
    }

    private Predicate<StoredJob> filter(Context context) {
        String queue = context.queryParam("queue");
        String batch = context.queryParam("batch");
        String type = context.queryParam("type");
        String node = context.queryParam("node");
        String search = context.queryParam("search");
        Optional<Boolean> retried = Http.queryFlag(context, "retried");
        long since = Http.querySince(context);
        JobTable jobs = view.state().jobs();
        Set<JobState> states = states(context.queryParam("state"));
        return stored -> (queue == null || queue.equals(stored.job().getQueue()))
                && (batch == null || stored.job().getBatch().equals(Optional.of(batch)))
                && (type == null || type.equals(stored.job().getType()))
                && (search == null || stored.job().getId().contains(search))
                && (states.isEmpty() || states.contains(stored.state()))
                && (retried.isEmpty() || jobs.isLatest(stored) != retried.get())
                && stored.entry()
                        .getResult()
                        .map(result -> result.getEndedAt() >= since)
                        .orElse(true)
                && (node == null
                        || stored.statuses().stream()
                                .anyMatch(task -> task.getNode().equals(Optional.of(node))));
    }

    static Set<JobState> states(@Nullable String names) {
        Set<JobState> states = names == null
                ? Set.of()
                : Arrays.stream(names.split(",")).map(States::parse).collect(toSet());
        if (states.contains(JobState.UNKNOWN)) {
            throw new Problem(
                            HttpStatus.BAD_REQUEST,
                            "'state' must list some of queued, assigned, running, succeeded, failed and cancelled")
                    .with("field", "state");
        }
        return states;
    }
}
