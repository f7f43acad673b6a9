package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import java.util.List;
import java.util.stream.Stream;

/** One route of the API. */
public record Route(HandlerType method, String path, Handler handler) {
    /** All of them, as {@code /openapi.json} describes them. */
    public static List<Route> all(GatewayRunner gateway) {
        JobRoutes jobs = new JobRoutes(gateway);
        MendRoutes mending = new MendRoutes(gateway);
        BatchRoutes batches = new BatchRoutes(gateway);
        NodeRoutes nodes = new NodeRoutes(gateway);
        QueueRoutes queues = new QueueRoutes(gateway);
        FeedRoutes feeds = new FeedRoutes(gateway);
        StepRoutes steps = new StepRoutes(gateway);
        HealthRoutes health = new HealthRoutes(gateway);
        Stream<Route> api = Stream.of(
                new Route(HandlerType.POST, "/v1/jobs", new SubmitRoute(gateway)::submit),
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
                new Route(HandlerType.GET, "/v1/jobs/{id}/logs", new LogRoute(gateway, jobs::find)::get),
                new Route(HandlerType.GET, "/v1/queues", queues::list),
                new Route(HandlerType.PATCH, "/v1/queues/{name}", queues::change),
                new Route(HandlerType.GET, "/v1/kinds", new KindRoutes(gateway)::list),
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
