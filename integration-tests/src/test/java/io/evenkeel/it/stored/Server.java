package io.evenkeel.it.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.awaitility.core.ThrowingRunnable;

/** The HTTP port of a gateway or a node that runs as a process. */
record Server(ChildProcess process, String url) {
    private static final HttpClient CLIENT = HttpClient.newHttpClient();

    /** Waits until the process is ready, and fails with its log if it exits first. */
    static Server of(ChildProcess process) {
        Server server = new Server(process, process.address());
        server.eventually(() ->
                assertThat(server.send("GET", "/health/ready", "").statusCode()).isEqualTo(200));
        return server;
    }

    /** Waits for an assertion to hold, for as long as the process lives. */
    void eventually(ThrowingRunnable assertion) {
        await().atMost(ChildProcess.PATIENCE)
                .ignoreExceptions()
                .failFast(() ->
                        assertThat(process.process().isAlive()).as(process::err).isTrue())
                .untilAsserted(assertion);
    }

    CompletableFuture<HttpResponse<String>> begin(String method, String path, String body) {
        return CLIENT.sendAsync(
                HttpRequest.newBuilder(URI.create(url + path))
                        .timeout(ChildProcess.PATIENCE)
                        .method(method, HttpRequest.BodyPublishers.ofString(body))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
    }

    HttpResponse<String> send(String method, String path, String body) {
        return begin(method, path, body).join();
    }

    /** The body of an answer that must be a success, once the gateway is available. */
    String text(String method, String path, String body) {
        HttpResponse<String> response = await().atMost(ChildProcess.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInSameThread()
                .until(() -> send(method, path, body), answer -> answer.statusCode() != 503);
        assertThat(response.statusCode())
                .as("%s %s: %s", method, path, response.body())
                .isBetween(200, 299);
        return response.body();
    }

    JsonNode get(String path) {
        return parse(text("GET", path, ""));
    }

    void awaitState(String job, String state) {
        eventually(() -> assertThat(get("/v1/jobs/" + job).path("state").asText())
                .as("the state of %s", job)
                .isEqualTo(state));
    }

    /** Waits until that many nodes take jobs. */
    void awaitNodes(int count) {
        eventually(() -> assertThat(get("/v1/nodes").findValues("cores")).hasSize(count));
    }

    /** Waits until the demand that no allocation covers is this many CPU-seconds. */
    void awaitDemand(double seconds) {
        eventually(() -> assertThat(text("GET", "/metrics", "")
                        .lines()
                        .filter(line -> line.startsWith("evenkeel_demand_cpu_seconds{"))
                        .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ')))))
                .containsExactly(seconds));
    }

    static JsonNode parse(String json) {
        return Json.parse(json.getBytes(UTF_8));
    }
}
