package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.kafka.OutputReader;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.javalin.Javalin;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Handler;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The gateway's web server: where it listens, and how failures become answers. */
public final class HttpApi implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HttpApi.class);
    /**
     * The threads beyond {@code Admission.MAX_AT_ONCE}, which serve probes, the status page, uploads and Jetty itself.
     */
    private static final int SPARE_THREADS = 56;

    private static final int MAX_CONNECTIONS = 2000;
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(30);

    /** The shorter idle timeout that applies while the server is at its limit on connections. */
    private static final Duration CROWDED_IDLE_TIMEOUT = Duration.ofSeconds(1);

    private static final Duration USERS_PERIOD = Duration.ofMillis(500);

    private final Javalin server;

    private final Endpoint endpoint;
    private final OutputReader output;
    private volatile boolean closed;

    private HttpApi(Javalin server, Endpoint endpoint, OutputReader output) {
        this.output = output;
        this.server = server;
        this.endpoint = endpoint;
    }

    /**
     * Throws {@link EvenkeelException} if it cannot listen there.
     *
     * @param memory the bytes that requests in flight may take
     */
    public static HttpApi start(Backend backend, Endpoint endpoint, long memory) {
        OutputReader output = new OutputReader(backend.connection());
        Javalin server = Javalin.create(config -> {
            config.startup.showJavalinBanner = false;
            config.startup.showOldJavalinVersionWarning = false;
            config.startup.startupWatcherEnabled = false;
            config.http.prefer405over404 = true;
            config.jetty.threadPool = threads();
            config.jetty.modifyServer(jetty -> jetty.setErrorHandler(new ProtocolErrors()));
            config.jetty.addConnector((jetty, http) -> connector(jetty, http, endpoint));
            config.requestLogger.http((context, millis) -> AuditLog.write(context));
            addRoutes(
                    config.routes,
                    backend,
                    output,
                    new Guard(endpoint),
                    new Admission(memory, backend.view()::beginReading));
            explainFailures(config.routes);
        });
        try {
            HttpApi api = new HttpApi(server.start(), endpoint, output);
            endpoint.users().ifPresent(api::watch);
            backend.connection()
                    .metrics()
                    .gauge(
                            "evenkeel_users_file_stale",
                            "1 while the users file cannot be read.",
                            () -> endpoint.users()
                                            .filter(UserDirectory::isStale)
                                            .isPresent()
                                    ? 1
                                    : 0);
            return api;
        } catch (RuntimeException e) {
            Throwable cause = e;
            while (cause.getCause() != null) {
                cause = cause.getCause();
            }
            throw new EvenkeelException(
                    "cannot listen on %s:%d: %s".formatted(endpoint.host(), endpoint.port(), cause.getMessage()), e);
        }
    }

    public String url() {
        return endpoint.url(server.port());
    }

    @Override
    public void close() {
        closed = true;
        try (output) {
            server.stop();
        }
    }

    private static void addRoutes(
            RoutesConfig routes, Backend backend, OutputReader output, Guard guard, Admission admission) {
        routes.before(context -> context.header("X-Content-Type-Options", "nosniff"));
        // Authenticate first, so that an unknown caller learns nothing, not even which routes exist.
        routes.before("/v1/*", guard::identify);
        routes.before(Http::requireDecodableUrl);
        routes.before(
                "/v1/*", new HealthRoutes(backend.view(), backend.connection().metrics())::requireLoaded);
        for (Route route : Route.all(backend, output)) {
            Handler admitted = route.path().startsWith("/v1/") ? admission.around(route) : route.handler();
            routes.addHttpHandler(route.method(), route.path(), guard.around(route, admitted));
        }
    }

    private void watch(UserDirectory users) {

        Threads.start("users", () -> {
            while (!closed) {
                users.refresh();
                LockSupport.parkNanos(USERS_PERIOD.toNanos());
            }
        });
    }

    private static QueuedThreadPool threads() {
        QueuedThreadPool threads = new QueuedThreadPool(Admission.MAX_AT_ONCE + SPARE_THREADS);
        threads.setName("evenkeel-http");
        return threads;
    }

    private static ServerConnector connector(Server jetty, HttpConfiguration http, Endpoint endpoint) {
        http.setRequestHeaderSize(ProtocolErrors.MAX_HEAD_BYTES);
        // The cache would be most of a connection's memory.
        http.setHeaderCacheSize(0);
        ServerConnector connector = new ServerConnector(jetty, new HttpConnectionFactory(http));
        endpoint.tls().ifPresent(context -> {
            SslContextFactory.Server tls = new SslContextFactory.Server();
            tls.setSslContext(context);
            // Probes call by address, which the certificate need not name.
            http.addCustomizer(new SecureRequestCustomizer(false));
            connector.addFirstConnectionFactory(new SslConnectionFactory(tls, "http/1.1"));
        });
        connector.setHost(endpoint.host());
        connector.setPort(endpoint.port());
        connector.setIdleTimeout(IDLE_TIMEOUT.toMillis());
        connector.setAcceptQueueSize(MAX_CONNECTIONS);
        NetworkConnectionLimit limit = new NetworkConnectionLimit(MAX_CONNECTIONS, connector);
        limit.setEndPointIdleTimeout(CROWDED_IDLE_TIMEOUT.toMillis());
        jetty.addBean(limit);
        return connector;
    }

    private static void explainFailures(RoutesConfig routes) {
        routes.exception(Problem.class, Problem::send);
        routes.exception(
                InvalidJobException.class,
                (e, context) -> new Problem(HttpStatus.BAD_REQUEST, String.valueOf(e.getMessage()))
                        .with("field", e.field())
                        .send(context));
        routes.exception(
                UnavailableException.class,
                (e, context) ->
                        new Problem(HttpStatus.SERVICE_UNAVAILABLE, String.valueOf(e.getMessage())).send(context));
        routes.exception(
                HttpResponseException.class,
                (e, context) ->
                        new Problem(HttpStatus.forStatus(e.getStatus()), String.valueOf(e.getMessage())).send(context));
        routes.exception(Exception.class, (e, context) -> {
            LOG.error("{} {} failed", context.method(), Text.printable(context.path()), e);
            new Problem(HttpStatus.INTERNAL_SERVER_ERROR, "an unexpected error; see the gateway's log").send(context);
        });
    }
}
