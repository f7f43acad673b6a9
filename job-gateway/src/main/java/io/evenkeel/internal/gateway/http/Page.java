package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The files that the gateway serves from its own jar. They tell nothing about the pool, so they need no token. */
final class Page {
    private static final Map<String, String> FILES = Map.of(
            "/", "index.html", "/status.js", "status.js", "/status.css", "status.css", "/openapi.json", "openapi.json");

    /** What {@code status.js} imports. They are listed so that no request can name another resource. */
    private static final Set<String> MODULES = Set.of(
            "/page/actions.js",
            "/page/api.js",
            "/page/batch.js",
            "/page/batches.js",
            "/page/dom.js",
            "/page/feeds.js",
            "/page/job.js",
            "/page/jobs.js",
            "/page/nodes.js",
            "/page/output.js",
            "/page/overview.js",
            "/page/parts.js",
            "/page/place.js",
            "/page/pool.js",
            "/page/queues.js",
            "/page/schedules.js",
            "/page/session.js",
            "/page/terminal.js",
            "/page/timeline.js",
            "/page/usage.js",
            "/page/words.js");

    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "js", "text/javascript", "css", "text/css", "json", "application/json");

    /** Trusted types with no policy make the browser refuse every way of turning a string into markup. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
            + "img-src data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'; "
            + "require-trusted-types-for 'script'; trusted-types 'none'";

    private Page() {}

    static Stream<Route> routes() {
        return Stream.concat(
                FILES.entrySet().stream()
                        .map(file -> new Route(
                                HandlerType.GET,
                                file.getKey(),
                                Access.ANYONE,
                                context -> send(context, file.getValue()))),
                Stream.of(new Route(HandlerType.GET, "/page/{module}", Access.ANYONE, Page::sendModule)));
    }

    private static void sendModule(Context context) {
        if (!MODULES.contains(context.path())) {
            throw new Problem(
                    HttpStatus.NOT_FOUND, "the status page has no module " + Text.quote(context.pathParam("module")));
        }
        send(context, context.path().substring(1));
    }

    private static void send(Context context, String resource) {
        context.header("Content-Security-Policy", POLICY)
                .header("Cache-Control", "no-cache")
                .contentType(TYPES.get(resource.substring(resource.lastIndexOf('.') + 1)) + "; charset=utf-8")
                .result(requireNonNull(Page.class.getResourceAsStream(resource)));
    }
}
