package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.OutputReader;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.PoolWriter;
import io.evenkeel.internal.gateway.kafka.ScheduleRequests;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import java.util.List;
import java.util.stream.Stream;

/** One route of the API. */
public record Route(HandlerType method, String path, Handler handler) {
    /** All of them, as {@code /openapi.json} describes them. */
    public static List<Route> all(
            Connection connection, GatewaySettings settings, PoolView view, PoolWriter writer, OutputReader output) {
        Submissions submissions = new Submissions(connection, view, writer);
        PlacementStack stack = new PlacementStack(settings.jobs().placement());
        SubmitRoute submit = new SubmitRoute(
                view, submissions, settings.source(), settings.jobs().limits());
        JobRoutes jobs = new JobRoutes(view, submissions, stack);
        MendRoutes mending = new MendRoutes(view, submissions, submit);
        BatchRoutes batches = new BatchRoutes(view, submissions, stack);
        NodeRoutes nodes = new NodeRoutes(view, submissions);
        QueueRoutes queues = new QueueRoutes(view, submissions, settings.jobs()::weight);
        FeedRoutes feeds = new FeedRoutes(view, submissions, connection.pool());
        ScheduleRoutes schedules = new ScheduleRoutes(
                view,
                new ScheduleRequests(connection, view, writer),
                settings.source(),
                settings.jobs().limits());
        StepRoutes steps = new StepRoutes(view, writer, connection);
        HealthRoutes health = new HealthRoutes(view, connection.metrics());
        Stream<Route> api = Stream.of(
                new Route(HandlerType.POST, "/v1/jobs", submit::submit),
                new Route(HandlerType.GET, "/v1/jobs", jobs::list),
                new Route(HandlerType.POST, "/v1/jobs/lookup", jobs::lookUp),
                new Route(HandlerType.GET, "/v1/jobs/{id}", jobs::get),
                new Route(HandlerType.DELETE, "/v1/jobs/{id}", jobs::cancel),
                new Route(HandlerType.POST, "/v1/jobs/retry", mending::retry),
                new Route(HandlerType.POST, "/v1/jobs/cancel", mending::cancel),
                new Route(HandlerType.GET, "/v1/batches", batches::list),
                new Route(HandlerType.GET, "/v1/batches/{name}", batches::get),
                new Route(HandlerType.GET, "/v1/batches/{name}/timeline", batches::timeline),
                new Route(HandlerType.GET, "/v1/totals", batches::totals),
                new Route(HandlerType.GET, "/v1/jobs/{id}/logs", new LogRoute(output, jobs::find)::get),
                new Route(HandlerType.GET, "/v1/schedules", schedules::list),
                new Route(HandlerType.PUT, "/v1/schedules/{name}", schedules::set),
                new Route(HandlerType.GET, "/v1/schedules/{name}", schedules::get),
                new Route(HandlerType.DELETE, "/v1/schedules/{name}", schedules::delete),
                new Route(HandlerType.POST, "/v1/schedules/{name}/pause", schedules::pause),
                new Route(HandlerType.POST, "/v1/schedules/{name}/resume", schedules::resume),
                new Route(HandlerType.POST, "/v1/schedules/{name}/run", schedules::run),
                new Route(HandlerType.GET, "/v1/queues", queues::list),
                new Route(HandlerType.PATCH, "/v1/queues/{name}", queues::change),
                new Route(HandlerType.GET, "/v1/kinds", new KindRoutes(view)::list),
                new Route(HandlerType.GET, "/v1/feeds", feeds::list),
                new Route(HandlerType.POST, "/v1/feeds/{topic}/pause", feeds::pause),
                new Route(HandlerType.POST, "/v1/feeds/{topic}/resume", feeds::resume),
                new Route(HandlerType.POST, "/v1/feeds/{topic}/seek", feeds::seek),
                new Route(HandlerType.POST, "/v1/feeds/{topic}/skip", feeds::skip),
                new Route(HandlerType.GET, "/v1/nodes", nodes::list),
                new Route(HandlerType.POST, "/v1/nodes/{id}/drain", nodes::drain),
                new Route(HandlerType.POST, "/v1/nodes/{id}/resume", nodes::resume),
                new Route(HandlerType.GET, "/v1/steps", steps::list),
                new Route(HandlerType.POST, "/v1/steps", steps::trigger),
                new Route(HandlerType.GET, "/v1/steps/{step}", steps::get),
                new Route(HandlerType.GET, "/health/live", health::live),
                new Route(HandlerType.GET, "/health/ready", health::ready),
                new Route(HandlerType.GET, "/metrics", health::metrics));
        return Stream.concat(api, Page.routes()).toList();
    }

    boolean onlyReads() {
        return method.equals(HandlerType.GET) || path.equals("/v1/jobs/lookup");
    }
}
