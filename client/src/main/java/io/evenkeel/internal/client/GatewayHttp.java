package io.evenkeel.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.internal.text.Urls;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** JSON requests to one gateway. Every failure is a {@link GatewayException}. Thread-safe. */
public final class GatewayHttp {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(60);

    /** Longer than a change of gateway takes. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private static final Duration RETRY_PAUSE = Duration.ofMillis(500);

    private final String base;
    private final Optional<String> token;
    private final HttpClient client;

    /** Throws {@link IllegalArgumentException} unless it is an HTTP or HTTPS URL. Without a scheme it is HTTP. */
    public GatewayHttp(String url) {
        this(Urls.base("the gateway's URL", url), Optional.empty(), clients().build());
    }

    private GatewayHttp(String base, Optional<String> token, HttpClient client) {
        this.base = base;
        this.token = token;
        this.client = client;
    }

    public GatewayHttp withToken(String newToken) {
        return new GatewayHttp(base, Optional.of(Tokens.require(newToken)), client);
    }

    public GatewayHttp withTls(SSLContext tls) {
        return new GatewayHttp(base, token, clients().sslContext(tls).build());
    }

    /** For one segment of a path, or one value of a query. */
    public static String escape(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    public JsonNode get(String path) {
        return send("GET", path, null);
    }

    public JsonNode send(String method, String path, @Nullable JsonNode body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(base + path))
                .timeout(REQUEST_TIMEOUT)
                .header("Content-Type", "application/json")
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(body.toString()));
        token.ifPresent(secret -> request.header("Authorization", "Bearer " + secret));
        long deadline = Monotonic.now() + PATIENCE.toMillis();
        try {
            while (true) {
                HttpResponse<byte[]> response = client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
                if (response.statusCode() != HttpURLConnection.HTTP_UNAVAILABLE || Monotonic.now() >= deadline) {
                    return read(response);
                }
                Thread.sleep(RETRY_PAUSE.toMillis());
            }
        } catch (IOException e) {
            throw new GatewayException(
                    0, "no answer from a gateway at " + base + (e.getMessage() == null ? "" : ": " + e.getMessage()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GatewayException(0, "interrupted while waiting for the gateway at " + base);
        }
    }

    private static HttpClient.Builder clients() {
        return HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(CONNECT_TIMEOUT);
    }

    private JsonNode read(HttpResponse<byte[]> response) {
        int status = response.statusCode();
        JsonNode json;
        try {
            json = Json.parse(response.body());
        } catch (IllegalArgumentException e) {
            throw new GatewayException(
                    status, "%s answered %d, and not as an Evenkeel gateway would".formatted(base, status));
        }
        if (status / 100 != 2) {
            throw new GatewayException(status, json.path("detail").asText(base + " answered " + status));
        }
        return json;
    }
}
