package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.Json;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** A gateway's HTTP API, as any client sees it. */
record Api(String url) {
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    /** Like every client of ours it waits out a 503, which a gateway answers while a busy machine starves it. */
    HttpResponse<String> send(String method, String path, String body, String... headers) {
        return await().atMost(Processes.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInSameThread()
                .until(() -> sendOnce(method, path, body, headers), response -> response.statusCode() != 503);
    }

    HttpResponse<String> sendOnce(String method, String path, String body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                .timeout(Processes.PATIENCE)
                .method(
                        method,
                        body.isEmpty()
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofString(body));
        if (headers.length > 0) {
            request.headers(headers);
        }
        return CLIENT.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                .join();
    }

    int status(String path) {
        return sendOnce("GET", path, "").statusCode();
    }

    JsonNode get(String path) {
        HttpResponse<String> response = send("GET", path, "");
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return json(response);
    }

    Api awaitReady() {
        await().atMost(Processes.PATIENCE).until(() -> status("/health/ready") == 200);
        return this;
    }

    Api awaitNodes(int count) {
        await().atMost(Processes.PATIENCE)
                .untilAsserted(() -> assertThat(get("/v1/nodes")).hasSize(count));
        return this;
    }

    static JsonNode json(HttpResponse<String> response) {
        return Json.parse(response.body().getBytes(UTF_8));
    }
}
