package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.workflows.BatchReport;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** Serves {@code /v1/batches} and {@code /v1/totals}. A job that has been retried counts by its latest retry. */
final class BatchRoutes {
    private static final int MAX_PAGE = 1000;
    private static final int MAX_TIMELINE_TASKS = 2000;

    private final PoolView view;
    private final Function<Context, VisibleJobs> visible;
    private final PlacementStack stack;

    BatchRoutes(PoolView view, Function<Context, VisibleJobs> visible, PlacementStack stack) {
        this.view = view;
        this.visible = visible;
        this.stack = stack;
    }

    void totals(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                withCounts(Json.object(), visible.apply(context).totals()));
    }

    void list(Context context) {
        Http.allowOnly(context, "since", "limit", "before");
        long since = Http.querySince(context);
        int limit = (int) Http.queryNumber(context, "limit", 100, 1, MAX_PAGE);
        long before = Http.queryNumber(context, "before", Long.MAX_VALUE, 1, Long.MAX_VALUE);
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        visible
                                .apply(context)
                                .batches(
                                        before,
                                        batch -> batch.counts().open() > 0 || batch.lastEndedAt() >= since,
                                        limit)
                                .stream()
                                .map(BatchRoutes::summary)));
    }

    void get(Context context) {
        BatchTally batch = find(context);
        Counts counts = batch.counts();
        ObjectNode json = summary(batch);
        ArrayNode failures = json.putArray("failures");
        if (counts.succeeded() + counts.needless() < counts.jobs()) {
            BatchReport report = report(context, batch);
            List<Member> members = view.members();
            Waits waits = new Waits(stack, members, view.state());
            report.expectedEnd(members, job -> waits.whyStuck(job).isPresent())
                    .ifPresent(end ->
                            json.put("expectedEndAt", Instant.ofEpochMilli(end).toString()));
            report.failures().forEach(group -> failures.add(group.toJson()));
        }
        Http.send(context, HttpStatus.OK, json);
    }

    void timeline(Context context) {
        List<BatchReport.Bar> bars = report(context, find(context))
                .timeline()
                .limit(MAX_TIMELINE_TASKS + 1)
                .toList();
        ObjectNode json = Json.object().put("truncated", bars.size() > MAX_TIMELINE_TASKS);
        json.set(
                "tasks",
                Http.rows(
                        context,
                        bars.stream()
                                .limit(MAX_TIMELINE_TASKS)
                                .sorted(Comparator.comparingLong(
                                        bar -> bar.run().startedAt()))
                                .map(bar -> JobView.toJson(bar.run())
                                        .put("id", bar.run().job().id())
                                        .put(
                                                "state",
                                                States.name(bar.run().status().getState()))
                                        .put("critical", bar.critical()))));
        Http.send(context, HttpStatus.OK, json);
    }

    private BatchTally find(Context context) {
        return visible.apply(context).requireBatch("batch", context.pathParam("name"));
    }

    private BatchReport report(Context context, BatchTally batch) {
        return new BatchReport(view.state(), visible.apply(context).jobsOf(batch), System.currentTimeMillis());
    }

    private static ObjectNode summary(BatchTally batch) {
        ObjectNode json = withCounts(Json.object().put("name", batch.name()), batch.counts())
                .put("forgotten", batch.forgotten())
                .put("sequence", batch.first())
                .put("submittedAt", Instant.ofEpochMilli(batch.submittedAt()).toString());
        return batch.counts().open() > 0
                ? json
                : json.put("endedAt", Instant.ofEpochMilli(batch.lastEndedAt()).toString());
    }

    private static ObjectNode withCounts(ObjectNode json, Counts counts) {
        return json.put("jobs", counts.jobs())
                .put("queued", counts.queued())
                .put("assigned", counts.assigned())
                .put("running", counts.running())
                .put("succeeded", counts.succeeded())
                .put("failed", counts.failed())
                .put("cancelled", counts.cancelled())
                .put("needless", counts.needless());
    }
}
