package io.evenkeel.internal.executor.http;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.handlers.Buffers;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.NodeHandler;
import io.evenkeel.internal.executor.handlers.Outage;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Instant;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;

/** Posts each attempt to one address, which is the node's setting. It follows no redirect. */
public final class HttpHandler implements NodeHandler {
    private static final int DEFAULT_PORT = 80;
    private static final int MAX_PORT = 65_535;
    private static final long LOOK_PERIOD_MS = 250;

    /** An idle connection holds a thread in many servers, and in some their only one. */
    private static final long IDLE_LIMIT_MS = 4000;

    /** A connection that has been idle this long may have been closed by the server. No server does that sooner. */
    private static final long MAY_HAVE_LAPSED_MS = 900;

    private final String pool;
    private final URI address;
    private final Outage outage;

    /** The idle connections, most recently used first. */
    private final Deque<ServerConnection> idle = new ConcurrentLinkedDeque<>();

    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Threads.named("http-handler"));

    private volatile boolean needsProbe = true;

    /**
     * Starts by checking in the background that the server can be reached. The address must have passed {@link #check}.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // A look has no result.
    public HttpHandler(String type, URI address, String pool) {
        this.pool = pool;
        this.address = URI.create(address.toASCIIString());
        outage = new Outage(type);

        timer.scheduleWithFixedDelay(this::look, 0, LOOK_PERIOD_MS, TimeUnit.MILLISECONDS);
    }

    /** Throws {@link IllegalArgumentException} without repeating the address, which may hold a secret. */
    public static URI check(URI address) {
        if (!"http".equalsIgnoreCase(address.getScheme())) {
            throw new IllegalArgumentException(
                    "a handler's address must start with http://; for TLS, put a proxy beside the node");
        }
        if (address.getHost() == null
                || address.getPort() == 0
                || address.getPort() > MAX_PORT
                || address.getUserInfo() != null) {
            throw new IllegalArgumentException(
                    "a handler's address must be http://HOST:PORT/PATH, with no user or password");
        }
        return address;
    }

    @Override
    public Ending run(Attempt attempt) {
        ClassicHttpRequest request = requestFor(attempt);
        try {
            while (!Thread.interrupted()) {
                Optional<Ending> declined = outage.await();
                if (declined.isPresent()) {
                    return declined.get();
                }
                Optional<ServerConnection> connection = takeIdle().or(this::connect);
                if (connection.isPresent()) {
                    return Verdicts.of(exchange(connection.get(), request), attempt, Instant.now());
                }
            }
            throw new InterruptedException();
        } catch (InterruptedException e) {
            // The attempt may have been too short to find out that the server is down.
            needsProbe = true;
            return Ending.declined("its handler's server could not be reached in time");
        } catch (IOException e) {
            return Ending.failed("the server at " + address.getRawAuthority() + " gave no answer: " + describe(e));
        }
    }

    @Override
    public Optional<String> outage() {
        return outage.reason();
    }

    @Override
    public void close() {
        timer.shutdownNow();
        idle.forEach(ServerConnection::close);
    }

    private ClassicHttpRequest requestFor(Attempt attempt) {
        String path = (address.getRawPath().isEmpty() ? "/" : address.getRawPath())
                + (address.getRawQuery() == null ? "" : "?" + address.getRawQuery());
        byte[] body = Buffers.bytesOf(JobRules.inputOf(attempt.job()));
        ClassicHttpRequest request = new BasicClassicHttpRequest("POST", null, null, path);
        request.addHeader("Host", address.getRawAuthority());
        request.addHeader("User-Agent", "evenkeel");
        request.addHeader("Content-Length", body.length);
        CloudEvents.headersOf(attempt, pool).forEach(request::addHeader);
        request.setEntity(new ByteArrayEntity(body, null));
        return request;
    }

    /**
     * Sends the request. If a connection that was idle fails before any answer, the request is sent once more on a new
     * connection, because a server may close an idle connection just as a request sets out.
     */
    private ServerConnection.Response exchange(ServerConnection connection, ClassicHttpRequest request)
            throws IOException {
        boolean mayHaveLapsed = connection.idleMs() >= MAY_HAVE_LAPSED_MS;
        try {
            ServerConnection.Response response = connection.exchange(request);
            keepIfReusable(connection);
            return response;
        } catch (IOException | RuntimeException e) {
            connection.close();
            if (!mayHaveLapsed
                    || connection.wasAnswered()
                    || Thread.currentThread().isInterrupted()) {
                throw e;
            }
            return exchange(open(), request);
        }
    }

    private void keepIfReusable(ServerConnection connection) {
        if (connection.isReusable() && !timer.isShutdown()) {
            idle.addFirst(connection);
        } else {
            connection.close();
        }
    }

    private Optional<ServerConnection> takeIdle() {
        for (ServerConnection next = idle.pollFirst(); next != null; next = idle.pollFirst()) {
            if (next.isReusable()) {
                return Optional.of(next);
            }
            next.close();
        }
        return Optional.empty();
    }

    /** Opens a connection, or returns empty. A failure begins an outage, and a success ends it. */
    private Optional<ServerConnection> connect() {
        try {
            ServerConnection connection = open();
            outage.end();
            return Optional.of(connection);
        } catch (IOException e) {
            if (!Thread.currentThread().isInterrupted()) {
                outage.begin(
                        "the server at " + address.getRawAuthority() + " cannot be reached: " + describe(e),
                        Long.MAX_VALUE);
            }
            return Optional.empty();
        }
    }

    private ServerConnection open() throws IOException {
        return new ServerConnection(address.getHost(), address.getPort() < 0 ? DEFAULT_PORT : address.getPort());
    }

    private void look() {
        if (needsProbe || outage.reason().isPresent()) {
            needsProbe = false;
            connect().ifPresent(ServerConnection::close);
        }
        for (ServerConnection connection : List.copyOf(idle)) {
            if (connection.idleMs() >= IDLE_LIMIT_MS && idle.remove(connection)) {
                connection.close();
            }
        }
    }

    private static String describe(IOException e) {
        return e instanceof UnknownHostException
                ? "its name is unknown"
                : Text.head(
                        requireNonNullElse(e.getMessage(), "the connection was closed"),
                        JobRules.MAX_OUTPUT_BYTES / 16);
    }
}
