package io.evenkeel.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Urls;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.apache.kafka.common.errors.InterruptException;

/** Gets access tokens by OAuth 2's client credentials grant (RFC 6749, section 4.4). Thread-safe. */
public final class ClientCredentials {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /**
     * The longest that a token is reused. Requests to a registry come in rare bursts. This is long enough for one
     * burst, and limits how long a revoked token is used.
     */
    private static final long LONGEST_USE_SECONDS = 60;

    private final String endpoint;
    private final HttpRequest request;
    private String token = "";
    private long renewAtNanos = System.nanoTime();

    /** An empty scope asks for the client's default. */
    public ClientCredentials(String url, String clientId, String secret, String scope) {
        endpoint = "the token endpoint at " + Urls.base("the token endpoint's URL", url);
        if (!url.contains("://")) {
            throw new IllegalArgumentException("the token endpoint's URL must start with https:// or http://");
        }
        request = HttpRequest.newBuilder(URI.create(url.strip()))
                .header("Authorization", RegistryHttp.basic(encode(clientId), encode(secret)))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .header("Accept", "application/json")
                .timeout(TIMEOUT)
                .POST(HttpRequest.BodyPublishers.ofString(
                        "grant_type=client_credentials" + (scope.isEmpty() ? "" : "&scope=" + encode(scope))))
                .build();
    }

    /** A token in the first half of its life. Throws {@link RegistryUnavailableException} if none can be had. */
    public synchronized String token(Optional<SSLContext> tls) {
        long now = System.nanoTime();
        if (now - renewAtNanos >= 0) {
            HttpResponse<byte[]> response = send(tls);
            JsonNode body = parse(response.body());
            if (response.statusCode() != HttpURLConnection.HTTP_OK
                    || !body.path("access_token").isTextual()) {
                // Only the standard's code is repeated, since a description may quote the secret.
                String code = body.path("error").asText();
                throw new RegistryUnavailableException("%s answers %d and gives no token%s"
                        .formatted(endpoint, response.statusCode(), code.matches("[a-z_]{1,40}") ? ": " + code : ""));
            }
            token = body.get("access_token").asText();
            long seconds = body.path("expires_in").asLong(Long.MAX_VALUE) / 2;
            renewAtNanos = now + TimeUnit.SECONDS.toNanos(Math.max(0, Math.min(LONGEST_USE_SECONDS, seconds)));
        }
        return token;
    }

    private HttpResponse<byte[]> send(Optional<SSLContext> tls) {
        try {
            return RegistryHttp.client(tls).send(request, HttpResponse.BodyHandlers.ofByteArray());
        } catch (IOException e) {
            throw new RegistryUnavailableException(RegistryHttp.noAnswer(endpoint, e));
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private static JsonNode parse(byte[] body) {
        try {
            return Json.parse(body);
        } catch (IllegalArgumentException notJson) {
            return Json.object();
        }
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }
}
