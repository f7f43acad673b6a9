package io.evenkeel.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;

/** Requests to one registry, repeated a few times if it fails or does not answer. Thread-safe. */
public final class RegistryHttp {
    private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final int TRIES = 3;
    private static final long FIRST_PAUSE_MS = 100;
    private static final int TOO_MANY_REQUESTS = 429;

    /** An answer from the registry itself, and not from a proxy: a success, or a refusal with an error code. */
    record Answer(int status, JsonNode body) {
        String message() {
            return Text.printable(Text.head(body.path("message").asText(), 500));
        }
    }

    private final String base;
    private final Supplier<Map<String, String>> headers;
    private final HttpClient client;

    /** The headers are asked for at each request, since a token among them may have been renewed. */
    public RegistryHttp(String base, Supplier<Map<String, String>> headers, Optional<SSLContext> tls) {
        this.base = base;
        this.headers = headers;
        client = client(tls);
    }

    /** The value of an {@code Authorization} header. */
    public static String basic(String user, String password) {
        return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
    }

    static HttpClient client(Optional<SSLContext> tls) {
        HttpClient.Builder builder =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT);
        tls.ifPresent(builder::sslContext);
        return builder.build();
    }

    static String noAnswer(String server, IOException e) {
        return "no answer from " + server + (e.getMessage() == null ? "" : ": " + Text.printable(e.getMessage()));
    }

    String name() {
        return "the schema registry at " + base;
    }

    Answer get(String path) {
        return send(request(path).GET());
    }

    Answer post(String path, JsonNode body) {
        return send(request(path)
                .header("Content-Type", MEDIA_TYPE)
                .POST(HttpRequest.BodyPublishers.ofString(body.toString())));
    }

    private HttpRequest.Builder request(String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(base + path))
                .timeout(TIMEOUT)
                .header("Accept", MEDIA_TYPE + ", application/json");
        try {
            headers.get().forEach(request::setHeader);
        } catch (KafkaException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new RegistryUnavailableException(
                    "no token for " + name() + ": " + Text.printable(String.valueOf(e.getMessage())));
        }
        return request;
    }

    private Answer send(HttpRequest.Builder request) {
        String trouble = "";
        try {
            for (int attempt = 0; attempt < TRIES; attempt++) {
                Thread.sleep(attempt == 0 ? 0 : FIRST_PAUSE_MS << attempt);
                try {
                    HttpResponse<byte[]> response =
                            client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
                    if (response.statusCode() < HttpURLConnection.HTTP_INTERNAL_ERROR
                            && response.statusCode() != TOO_MANY_REQUESTS) {
                        return read(response);
                    }
                    trouble = name() + " answers " + response.statusCode();
                } catch (IOException e) {
                    trouble = noAnswer(name(), e);
                }
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
        throw new RegistryUnavailableException(trouble);
    }

    /** A 404 from a proxy in front of an absent registry must not pass for "there is no such schema". */
    private Answer read(HttpResponse<byte[]> response) {
        int status = response.statusCode();
        if (status == HttpURLConnection.HTTP_UNAUTHORIZED || status == HttpURLConnection.HTTP_FORBIDDEN) {
            throw new RegistryUnavailableException(name() + " refuses these credentials, with " + status);
        }
        try {
            JsonNode body = Json.parse(response.body());
            if (status == HttpURLConnection.HTTP_OK || body.has("error_code")) {
                return new Answer(status, body);
            }
        } catch (IllegalArgumentException notJson) {
            // Reported below, like any other answer that is not a registry's.
        }
        throw new RegistryUnavailableException(name() + " answers " + status + ", and not as a registry would");
    }
}
