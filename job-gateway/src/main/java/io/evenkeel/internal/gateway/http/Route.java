package io.evenkeel.internal.gateway.http;

import static io.evenkeel.internal.gateway.http.Access.ADMIN;
import static io.evenkeel.internal.gateway.http.Access.ANYONE;
import static io.evenkeel.internal.gateway.http.Access.USER;
import static io.evenkeel.internal.gateway.http.Access.VIEWER;
import static io.evenkeel.internal.gateway.http.Access.VIEWER_OF_ALL;
import static io.javalin.http.HandlerType.DELETE;
import static io.javalin.http.HandlerType.GET;
import static io.javalin.http.HandlerType.PATCH;
import static io.javalin.http.HandlerType.POST;
import static io.javalin.http.HandlerType.PUT;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.OutputReader;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.ScheduleRequests;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** One route of the API. */
public record Route(HandlerType method, String path, Access access, Handler handler) {
    /** Every route of the gateway, as {@code /openapi.json} describes them. */
    public static List<Route> all(Backend backend, OutputReader output) {
        Submissions submissions = new Submissions(backend.connection(), backend.view(), backend.writer());
        return Stream.of(
                        ofJobs(backend, submissions, output),
                        ofSchedules(backend),
                        ofPool(backend, submissions),
                        Page.routes())
                .flatMap(routes -> routes)
                .toList();
    }

    private static Stream<Route> ofJobs(Backend backend, Submissions submissions, OutputReader output) {
        PoolView view = backend.view();
        GatewaySettings settings = backend.settings();
        Function<Context, VisibleJobs> visible = context -> new VisibleJobs(view, submissions, Guard.caller(context));
        PlacementStack stack = new PlacementStack(settings.jobs().placement());
        SubmitRoute submit = new SubmitRoute(
                view, submissions, visible, settings.source(), settings.jobs().limits());
        JobRoutes jobs = new JobRoutes(view, submissions, visible, stack);
        BulkJobRoutes bulk = new BulkJobRoutes(view, submissions, visible, submit);
        BatchRoutes batches = new BatchRoutes(view, visible, stack);
        return Stream.of(
                new Route(POST, "/v1/jobs", USER, submit::submit),
                new Route(GET, "/v1/jobs", VIEWER, jobs::list),
                new Route(POST, "/v1/jobs/lookup", VIEWER, jobs::lookUp),
                new Route(GET, "/v1/jobs/{id}", VIEWER, jobs::get),
                new Route(DELETE, "/v1/jobs/{id}", USER, jobs::cancel),
                new Route(POST, "/v1/jobs/retry", USER, bulk::retry),
                new Route(POST, "/v1/jobs/cancel", USER, bulk::cancel),
                new Route(GET, "/v1/jobs/{id}/logs", VIEWER, new LogRoute(output, visible)::get),
                new Route(GET, "/v1/batches", VIEWER, batches::list),
                new Route(GET, "/v1/batches/{name}", VIEWER, batches::get),
                new Route(GET, "/v1/batches/{name}/timeline", VIEWER, batches::timeline),
                new Route(GET, "/v1/totals", VIEWER, batches::totals),
                new Route(GET, "/v1/kinds", VIEWER, new KindRoutes(view, visible)::list));
    }

    private static Stream<Route> ofSchedules(Backend backend) {
        ScheduleRoutes schedules = new ScheduleRoutes(
                backend.view(),
                new ScheduleRequests(backend.connection(), backend.view(), backend.writer()),
                backend.settings().source(),
                backend.settings().jobs().limits());
        return Stream.of(
                new Route(GET, "/v1/schedules", VIEWER, schedules::list),
                new Route(PUT, "/v1/schedules/{name}", USER, schedules::set),
                new Route(GET, "/v1/schedules/{name}", VIEWER, schedules::get),
                new Route(DELETE, "/v1/schedules/{name}", USER, schedules::delete),
                new Route(POST, "/v1/schedules/{name}/pause", USER, schedules::pause),
                new Route(POST, "/v1/schedules/{name}/resume", USER, schedules::resume),
                new Route(POST, "/v1/schedules/{name}/run", USER, schedules::run));
    }

    private static Stream<Route> ofPool(Backend backend, Submissions submissions) {
        PoolView view = backend.view();
        NodeRoutes nodes = new NodeRoutes(view, submissions);
        QueueRoutes queues =
                new QueueRoutes(view, submissions, backend.settings().jobs()::weight);
        FeedRoutes feeds =
                new FeedRoutes(view, submissions, backend.connection().pool());
        StepRoutes steps = new StepRoutes(view, backend.writer(), backend.connection());
        HealthRoutes health = new HealthRoutes(view, backend.connection().metrics());
        return Stream.of(
                new Route(GET, "/v1/me", VIEWER, CallerRoute::get),
                new Route(GET, "/v1/usage", VIEWER, new UsageRoute(view)::get),
                new Route(GET, "/v1/scale", VIEWER, new ScaleRoute(backend.scale())::get),
                new Route(GET, "/v1/queues", VIEWER, queues::list),
                new Route(PATCH, "/v1/queues/{name}", ADMIN, queues::change),
                new Route(GET, "/v1/feeds", VIEWER, feeds::list),
                new Route(POST, "/v1/feeds/{topic}/pause", ADMIN, feeds::pause),
                new Route(POST, "/v1/feeds/{topic}/resume", ADMIN, feeds::resume),
                new Route(POST, "/v1/feeds/{topic}/seek", ADMIN, feeds::seek),
                new Route(POST, "/v1/feeds/{topic}/skip", ADMIN, feeds::skip),
                new Route(GET, "/v1/nodes", VIEWER, nodes::list),
                new Route(POST, "/v1/nodes/{id}/drain", ADMIN, nodes::drain),
                new Route(POST, "/v1/nodes/{id}/resume", ADMIN, nodes::resume),
                new Route(GET, "/v1/steps", VIEWER, steps::list),
                new Route(POST, "/v1/steps", ADMIN, steps::trigger),
                new Route(GET, "/v1/steps/{step}", VIEWER, steps::get),
                new Route(GET, "/health/live", ANYONE, health::live),
                new Route(GET, "/health/ready", ANYONE, health::ready),
                new Route(GET, "/metrics", VIEWER_OF_ALL, health::metrics));
    }
}
