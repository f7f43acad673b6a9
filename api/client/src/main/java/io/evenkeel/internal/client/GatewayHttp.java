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
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * JSON requests to the gateways of one pool. It stays with one gateway, and goes on to the next when that does not
 * answer or is unavailable. Every failure is a {@link GatewayException}. Thread-safe.
 */
public final class GatewayHttp {

    /** How long a request is repeated while the gateways are unavailable. It is longer than a failover takes. */
    private static final Duration RETRY_TIMEOUT = Duration.ofSeconds(20);

    private static final Duration RETRY_PAUSE = Duration.ofMillis(500);

    /** The statuses after which the next gateway is tried. A proxy answers 502 or 504 for a gateway that is down. */
    private static final Set<Integer> TRY_ANOTHER = Set.of(
            HttpURLConnection.HTTP_BAD_GATEWAY,
            HttpURLConnection.HTTP_UNAVAILABLE,
            HttpURLConnection.HTTP_GATEWAY_TIMEOUT);

    private final List<String> bases;
    private final Optional<String> token;
    private final Transport transport;

    /** The index of the gateway that last gave an answer of any use. */
    private volatile int current;

    /**
     * Takes one URL, or several with commas between them. Throws {@link IllegalArgumentException} unless each is an
     * HTTP or HTTPS URL. Without a scheme it is HTTP.
     */
    public GatewayHttp(String urls) {
        this(
                Arrays.stream(urls.split(",", -1))
                        .map(url -> Urls.base("the gateway's URL", url))
                        .toList(),
                Optional.empty(),
                new Transport(null));
    }

    private GatewayHttp(List<String> bases, Optional<String> token, Transport transport) {
        this.bases = bases;
        this.token = token;
        this.transport = transport;
    }

    public GatewayHttp withToken(String newToken) {
        return new GatewayHttp(bases, Optional.of(Tokens.require(newToken)), transport);
    }

    public GatewayHttp withTls(SSLContext tls) {
        return new GatewayHttp(bases, token, new Transport(tls.getSocketFactory()));
    }

    /** Percent-encodes one segment of a path, or one value of a query. */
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
        Map<String, String> headers = new HashMap<>(Map.of("Content-Type", "application/json", "Accept", accepted));
        token.ifPresent(secret -> headers.put("Authorization", "Bearer " + secret));
        String text = body == null ? "" : body.toString();
        long deadline = Monotonic.now() + RETRY_TIMEOUT.toMillis();
        try {
            while (true) {
                Transport.Response response = tryEach(method, path, headers, text);
                if (response.status() != HttpURLConnection.HTTP_UNAVAILABLE || Monotonic.now() >= deadline) {
                    return response;
                }
                Thread.sleep(RETRY_PAUSE.toMillis());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GatewayException(0, "interrupted while waiting for the gateway at " + base());
        }
    }

    /**
     * Tries each gateway in turn, and returns the first response whose status is not in {@link #TRY_ANOTHER}. If there
     * is none, it prefers a 503, which the caller retries, to a 502 or 504. Throws if no gateway responds at all.
     */
    private Transport.Response tryEach(String method, String path, Map<String, String> headers, String body)
            throws InterruptedException {
        Transport.Response refusal = null;
        StringJoiner connectionErrors = new StringJoiner("; nor at ", "no answer from a gateway at ", "");
        int first = current;
        for (int tried = 0; tried < bases.size(); tried++) {
            int index = (first + tried) % bases.size();
            try {
                Transport.Response response =
                        transport.send(method, URI.create(bases.get(index) + path), headers, body);
                if (refusal == null
                        || response.status() == HttpURLConnection.HTTP_UNAVAILABLE
                        || !TRY_ANOTHER.contains(response.status())) {
                    current = index;
                    refusal = response;
                }
                if (!TRY_ANOTHER.contains(response.status())) {
                    return response;
                }
            } catch (IOException e) {
                String cause = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
                connectionErrors.add(bases.get(index) + (cause == null ? "" : ": " + cause));
            }
        }
        if (refusal == null) {
            throw new GatewayException(0, connectionErrors.toString());
        }
        return refusal;
    }

    private String base() {
        return bases.get(current);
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
                    "%s answered %d, and not as an Evenkeel gateway would".formatted(base(), response.status()));
        }
    }

    private GatewayException refusal(int status, JsonNode problem) {
        return new GatewayException(status, problem.path("detail").asText(base() + " answered " + status));
    }
}
