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
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** JSON requests to one gateway. Every failure is a {@link GatewayException}. Thread-safe. */
public final class GatewayHttp {

    /** Longer than a change of gateway takes. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private static final Duration RETRY_PAUSE = Duration.ofMillis(500);

    private final String base;
    private final Optional<String> token;
    private final Transport transport;

    /** Throws {@link IllegalArgumentException} unless it is an HTTP or HTTPS URL. Without a scheme it is HTTP. */
    public GatewayHttp(String url) {
        this(Urls.base("the gateway's URL", url), Optional.empty(), new Transport(null));
    }

    private GatewayHttp(String base, Optional<String> token, Transport transport) {
        this.base = base;
        this.token = token;
        this.transport = transport;
    }

    public GatewayHttp withToken(String newToken) {
        return new GatewayHttp(base, Optional.of(Tokens.require(newToken)), transport);
    }

    public GatewayHttp withTls(SSLContext tls) {
        return new GatewayHttp(base, token, new Transport(tls.getSocketFactory()));
    }

    /** For one segment of a path, or one value of a query. */
    public static String escape(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    public JsonNode get(String path) {
        return send("GET", path, null);
    }

    public JsonNode send(String method, String path, @Nullable JsonNode body) {
        return read(exchange(method, path, body, "application/json"));
    }

    Transport.Response getAs(String path, String accepted) {
        Transport.Response response = exchange("GET", path, null, accepted);
        if (response.status() / 100 != 2) {
            throw refusal(response.status(), parse(response));
        }
        return response;
    }

    private Transport.Response exchange(String method, String path, @Nullable JsonNode body, String accepted) {
        URI uri = URI.create(base + path);
        Map<String, String> headers = new HashMap<>(Map.of("Content-Type", "application/json", "Accept", accepted));
        token.ifPresent(secret -> headers.put("Authorization", "Bearer " + secret));
        String text = body == null ? "" : body.toString();
        long deadline = Monotonic.now() + PATIENCE.toMillis();
        try {
            while (true) {
                Transport.Response response = transport.send(method, uri, headers, text);
                if (response.status() != HttpURLConnection.HTTP_UNAVAILABLE || Monotonic.now() >= deadline) {
                    return response;
                }
                Thread.sleep(RETRY_PAUSE.toMillis());
            }
        } catch (IOException e) {
            String cause = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
            throw new GatewayException(0, "no answer from a gateway at " + base + (cause == null ? "" : ": " + cause));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GatewayException(0, "interrupted while waiting for the gateway at " + base);
        }
    }

    private JsonNode read(Transport.Response response) {
        JsonNode json = parse(response);
        if (response.status() / 100 != 2) {
            throw refusal(response.status(), json);
        }
        return json;
    }

    private JsonNode parse(Transport.Response response) {
        try {
            return Json.parse(response.body());
        } catch (IllegalArgumentException e) {
            throw new GatewayException(
                    response.status(),
                    "%s answered %d, and not as an Evenkeel gateway would".formatted(base, response.status()));
        }
    }

    private GatewayException refusal(int status, JsonNode problem) {
        return new GatewayException(status, problem.path("detail").asText(base + " answered " + status));
    }
}
