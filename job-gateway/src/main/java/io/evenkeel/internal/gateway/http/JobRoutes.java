package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Reading and cancelling jobs. */
final class JobRoutes {
    private static final int MAX_PAGE = 1000;

    private final PoolView view;
    private final Submissions submissions;
    private final Function<Context, VisibleJobs> visible;
    private final PlacementStack stack;

    JobRoutes(PoolView view, Submissions submissions, Function<Context, VisibleJobs> visible, PlacementStack stack) {
        this.visible = visible;
        this.view = view;
        this.submissions = submissions;
        this.stack = stack;
    }

    void list(Context context) {
        JobQuery query = new JobQuery(context, view.state().jobs());
        int limit = (int) Http.queryNumber(context, "limit", 100, 1, MAX_PAGE);
        JobOrder order = JobOrder.of(context);
        List<StoredJob> found = order.first(limit + 1, visible.apply(context), query::matches);
        ObjectNode page = Json.object();
        page.set("jobs", Http.rows(context, found.stream().limit(limit).map(view(context)::summary)));
        if (found.size() > limit) {
            page.set("next", order.cursorAfter(found.get(limit - 1)));
        }
        Http.send(context, HttpStatus.OK, page);
    }

    void get(Context context) {
        Http.send(context, HttpStatus.OK, detail(context, visible.apply(context).require(context.pathParam("id"))));
    }

    /** Many statuses at once, for clients that wait. Unknown ids are left out. */
    void lookUp(Context context) {
        JsonNode ids = Http.body(context).path("ids");
        if (!ids.isArray() || ids.size() > MAX_PAGE || !ids.valueStream().allMatch(JsonNode::isTextual)) {
            throw new Problem(
                            HttpStatus.BAD_REQUEST, "field 'ids' must be an array of at most " + MAX_PAGE + " strings")
                    .with("field", "ids");
        }
        Map<String, StoredJob> found = visible.apply(context)
                .find(ids.valueStream().map(JsonNode::asText).toList());
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, found.values().stream().map(view(context)::summary)));
    }

    void cancel(Context context) {
        String id = context.pathParam("id");
        VisibleJobs jobs = visible.apply(context);
        if (!jobs.require(id).hasEnded()) {
            submissions.cancel(id, Guard.caller(context).name());
        }
        StoredJob job = jobs.require(id);
        JobState state = job.state();
        if (States.isFinal(state) && state != JobState.CANCELLED) {
            throw new Problem(
                    HttpStatus.CONFLICT, "job %s has already %s".formatted(Text.quote(id), States.name(state)));
        }
        Http.send(context, state == JobState.CANCELLED ? HttpStatus.OK : HttpStatus.ACCEPTED, detail(context, job));
    }

    private ObjectNode detail(Context context, StoredJob job) {
        Http.reserveRows(context, 2 * job.job().getTasks() + job.earlier().size());
        Http.reserve(context, JobMemory.of(job.job()));
        return view(context).detail(job);
    }

    private JobView view(Context context) {
        return new JobView(
                stack, view.members(), view.state(), visible.apply(context)::includes, System.currentTimeMillis());
    }
}
