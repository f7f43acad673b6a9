package io.evenkeel.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP request and its response, over connections that are kept alive. A request whose connection breaks may be
 * sent once more, so it must be safe to repeat. Thread-safe, with nothing to close.
 *
 * <p>It avoids {@code java.net.http}, which sets up TLS even for plain HTTP, and whose selector thread holds up the
 * JVM's exit by 300 ms. In a command-line client, either delay is longer than the request itself.
 */
final class Transport {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(60);

    @SuppressWarnings("ArrayRecordComponent") // Read once, and never compared.
    record Response(int status, Map<String, List<String>> headers, byte[] body) {
        /** Returns the header's first value, or an empty string if there is no such header. */
        String header(String name) {
            return headers.entrySet().stream()
                    .filter(header -> name.equalsIgnoreCase(header.getKey()))
                    .map(header -> header.getValue().get(0))
                    .findFirst()
                    .orElse("");
        }
    }

    /** A socket's reads and writes cannot be interrupted, so the caller waits for one of these threads instead. */
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "evenkeel-client");
        thread.setDaemon(true);
        return thread;
    });

    private final @Nullable SSLSocketFactory tls;

    /** Uses the given socket factory for HTTPS, or the JVM's default if it is null. */
    Transport(@Nullable SSLSocketFactory tls) {
        this.tls = tls;
    }

    Response send(String method, URI uri, Map<String, String> headers, String body)
            throws IOException, InterruptedException {
        HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection();
        if (tls != null && connection instanceof HttpsURLConnection secure) {
            secure.setSSLSocketFactory(tls);
        }
        if (method.equals("PATCH")) {
            // HttpURLConnection refuses PATCH, so send a POST with the override header, which the gateway honours.
            connection.setRequestMethod("POST");
            connection.setRequestProperty("X-HTTP-Method-Override", method);
        } else {
            connection.setRequestMethod(method);
        }
        connection.setInstanceFollowRedirects(false);
        connection.setUseCaches(false);
        connection.setConnectTimeout((int) CONNECT_TIMEOUT.toMillis());
        connection.setReadTimeout((int) REQUEST_TIMEOUT.toMillis());
        headers.forEach(connection::setRequestProperty);
        Future<Response> response = threads.submit(() -> exchange(connection, body));
        try {
            return response.get(REQUEST_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (TimeoutException e) {
            throw new IOException("request timed out", e);
        } finally {
            if (!response.isDone()) {
                // Disconnect on another thread, because it can block behind a read that is under way.
                threads.execute(connection::disconnect);
            }
        }
    }

    private static Response exchange(HttpURLConnection connection, String body) throws IOException {
        // Even an empty POST must state its length.
        if (!body.isEmpty() || connection.getRequestMethod().equals("POST")) {
            connection.setDoOutput(true);
            try (OutputStream out = connection.getOutputStream()) {
                out.write(body.getBytes(UTF_8));
            }
        }
        int status = connection.getResponseCode();
        try (InputStream in = status < HttpURLConnection.HTTP_BAD_REQUEST
                ? connection.getInputStream()
                : connection.getErrorStream()) {
            byte[] bytes = in == null ? new byte[0] : in.readAllBytes();
            if (bytes.length < connection.getContentLengthLong()) {
                throw new IOException("the response was cut short");
            }
            return new Response(status, connection.getHeaderFields(), bytes);
        }
    }
}
