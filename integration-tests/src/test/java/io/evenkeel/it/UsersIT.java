package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobFilter;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Two teams on one pool, whose gateway is a process with a users file. Each user's token is their name. */
class UsersIT {
    private static final String SECRET = "hunter2";

    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    private ChildProcess gateway;
    private Api api;

    @Test
    void eachUserReachesOnlyWhatTheirRoleAndQueuesAllow() throws IOException {
        Pool pool = TestKafka.newPool();
        Path users = Files.writeString(
                folder.resolve("users.csv"),
                "name,tokenSha256,role,queues\n" + row("red", "user", "r") + row("blue", "user", "b default")
                        + row("guest", "viewer", "b") + row("monitor", "viewer", "*") + row("root", "admin", "*"));
        gateway = processes.start(Stream.concat(
                        Stream.of(
                                "gateway",
                                "--bootstrap-servers",
                                pool.bootstrapServers(),
                                "--pool",
                                pool.name(),
                                "--port",
                                0,
                                "--users",
                                users,
                                "--token",
                                "old"),
                        Stream.of(Processes.BRISK))
                .toArray());
        api = new Api(gateway.address()).awaitReady();
        try (Worker node = Worker.builder(pool, "node-1")
                .cores(2)
                .allowCommand("sh")
                .grace(Duration.ZERO)
                .start()) {
            submitRedWork();
            blueSeesNothingOfIt();
            blueCannotTouchIt();
            changesNameWhoMadeThem();
            everyRouteHasARuleAndKeepsIt();
            theFileIsReadAgain(users);
        }
        assertThat(gateway.err()).doesNotContain(SECRET);
    }

    private void submitRedWork() {
        send("red", "POST", "/v1/jobs?batch=nightly", """
      [{"id": "red-failed", "queue": "r", "type": "command", "kind": "red-kind", "maxAttempts": 1,
        "args": ["sh", "-c", "echo %s; exit 1"]},
       {"id": "red-done", "queue": "r", "type": "sleep", "kind": "red-kind", "cost": 1},
       {"id": "red-waits", "queue": "r", "type": "sleep", "delay": "1h", "orderKey": "k"}]""".formatted(SECRET), 202);
        send("red", "POST", "/v1/jobs?batch=red-batch", "{\"queue\": \"r\", \"type\": \"sleep\", \"cost\": 1}", 202);
        send("red", "PUT", "/v1/schedules/red-plan", schedule("r"), 200);
        send("blue", "POST", "/v1/jobs?batch=nightly", job("blue-done", ""), 202);
        send(
                "root",
                "POST",
                "/v1/jobs",
                "{\"id\": \"red-child\", \"queue\": \"r\", \"type\": \"sleep\", \"after\": [\"blue-done\"]}",
                202);
        FeedBench.eventually(() ->
                assertThat(get("root", "/v1/totals").path("succeeded").asInt()).isEqualTo(4));
        FeedBench.eventually(() -> assertThat(
                        get("red", "/v1/jobs/red-failed").path("output").asText())
                .contains(SECRET));
    }

    private void blueSeesNothingOfIt() {
        for (String path : List.of(
                "jobs",
                "jobs?search=red",
                "jobs?batch=nightly",
                "jobs/blue-done",
                "batches",
                "batches/nightly",
                "batches/nightly/timeline",
                "schedules",
                "queues",
                "kinds",
                "usage",
                "nodes")) {
            assertThat(get("blue", "/v1/" + path).toString()).as(path).doesNotContain("red-", SECRET, "\"r\"");
        }
        assertThat(get("root", "/v1/kinds").toString()).contains("red-kind");
        assertThat(get("root", "/v1/usage").findValuesAsText("queue")).contains("r", "b");
        for (String path :
                List.of("jobs/red-failed", "jobs/red-failed/logs", "batches/red-batch", "schedules/red-plan")) {
            send("blue", "GET", "/v1/" + path, "", 404);
            assertThat(call("red", "GET", "/v1/" + path, "").statusCode()).isEqualTo(200);
        }
        assertThat(send("blue", "POST", "/v1/jobs/lookup", "{\"ids\": [\"red-done\"]}", 200))
                .isEmpty();
        assertThat(get("blue", "/v1/totals").path("jobs").asInt()).isOne();
        assertThat(get("blue", "/v1/batches/nightly").path("jobs").asInt()).isOne();
        assertThat(get("red", "/v1/batches/nightly").path("jobs").asInt()).isEqualTo(3);
        assertThat(get("monitor", "/v1/batches/nightly").path("jobs").asInt()).isEqualTo(4);
    }

    private void blueCannotTouchIt() {
        assertThat(send("blue", "POST", "/v1/jobs", "{\"type\": \"sleep\", \"queue\": \"bb\"}", 403)
                        .path("detail")
                        .asText())
                .contains("'bb'", "'b', 'default'");
        send("blue", "GET", "/v1/jobs?queue=r", "", 403);
        send("blue", "PUT", "/v1/schedules/mine", schedule("r"), 403);
        send("blue", "POST", "/v1/jobs", job("x", ", \"after\": [\"red-done\"]"), 400);
        send("blue", "POST", "/v1/jobs", job("x", ", \"owner\": \"red\""), 400);
        send("blue", "POST", "/v1/jobs", job("x", ", \"retryOf\": \"red-failed\""), 409);
        send("blue", "POST", "/v1/jobs", job("x", ", \"orderKey\": \"k\""), 409);
        send("blue", "POST", "/v1/jobs?batch=red-plan-20990101T000000Z", job("x", ""), 409);
        assertThat(send("blue", "POST", "/v1/jobs", job("red-failed", ""), 409)
                        .path("detail")
                        .asText())
                .doesNotContain("differs");
        send("blue", "POST", "/v1/jobs?run=red-batch&resume=true", job("x", ""), 404);
        send("blue", "PUT", "/v1/schedules/red-plan", schedule("b"), 409);
        send("blue", "DELETE", "/v1/schedules/red-plan", "", 404);
        send("blue", "DELETE", "/v1/jobs/red-waits", "", 404);
        send("blue", "POST", "/v1/jobs/retry", "{\"ids\": [\"red-failed\"]}", 404);
        assertThat(send("blue", "POST", "/v1/jobs/retry", "{\"state\": \"failed\"}", 202)
                        .path("ids"))
                .isEmpty();
        assertThat(send("blue", "POST", "/v1/jobs/cancel", "{\"batch\": \"nightly\"}", 200)
                        .path("ids"))
                .isEmpty();
        assertThat(get("red", "/v1/jobs/red-waits").path("state").asText()).isEqualTo("queued");
    }

    private void changesNameWhoMadeThem() {
        JsonNode cancelled = send("root", "DELETE", "/v1/jobs/red-waits", "", 200);
        assertThat(cancelled.path("owner").asText()).isEqualTo("red");
        assertThat(cancelled.path("reason").asText()).isEqualTo("cancelled by 'root'");
        send("old", "PATCH", "/v1/queues/b", "{\"weight\": 1000}", 200);
        send("blue", "PATCH", "/v1/queues/b", "{\"weight\": 1000}", 403);
        JobClient red = JobClient.at(api.url()).withToken("red");
        assertThat(red.caller().queues()).containsExactly("r");
        assertThat(red.status(red.retry(JobFilter.batch("nightly")).get(0))
                        .orElseThrow()
                        .owner())
                .contains("red");

        FeedBench.eventually(() -> assertThat(gateway.err())
                .contains(
                        "POST /v1/jobs (1 job 'blue-done' in batch 'nightly') by user 'blue' from 127.0.0.1: 202",
                        "DELETE /v1/jobs/red-waits by user 'root'",
                        "PATCH /v1/queues/b ({\"weight\":1000}) by user 'admin' from 127.0.0.1: 200",
                        "PATCH /v1/queues/b by user 'blue' from 127.0.0.1: 403"));
    }

    /** {@link OpenApiIT} holds that the description has every route. */
    private void everyRouteHasARuleAndKeepsIt() {
        Map<String, Set<String>> allowed = Map.of(
                "anyone", Set.of("", "wrong", "guest", "monitor", "blue", "root", "old"),
                "viewer", Set.of("guest", "monitor", "blue", "root", "old"),
                "viewer-of-all", Set.of("monitor", "root", "old"),
                "user", Set.of("blue", "root", "old"),
                "admin", Set.of("root", "old"));
        api.get("/openapi.json")
                .get("paths")
                .forEachEntry((path, methods) -> methods.forEachEntry((name, operation) -> {
                    String method = name.toUpperCase(Locale.ROOT);
                    String rule = operation.path("x-access").asText();
                    assertThat(allowed).as("the rule of %s %s", method, path).containsKey(rule);
                    assertThat(method.equals("GET")
                                    || path.endsWith("lookup")
                                    || Set.of("user", "admin").contains(rule))
                            .as("%s %s changes something", method, path)
                            .isTrue();
                    for (String token : allowed.get("anyone")) {
                        int status = call(
                                        token,
                                        method,
                                        path.replaceAll("\\{\\w+}", "0"),
                                        method.equals("GET") ? "" : "{}")
                                .statusCode();
                        int refusal = allowed.get("viewer").contains(token) ? 403 : 401;
                        assertThat(status == 401 || status == 403 ? status : 0)
                                .as("%s %s by '%s'", method, path, token)
                                .isEqualTo(allowed.get(rule).contains(token) ? 0 : refusal);
                    }
                }));
        assertThat(call("blue", "POST", "/v1/queues/b", "{\"paused\": true}", "X-HTTP-Method-Override", "PATCH")
                        .statusCode())
                .isEqualTo(403);
    }

    private void theFileIsReadAgain(Path users) throws IOException {
        Files.writeString(users, "name,tokenSha256,role,queues\nred,oops,user,r\n");
        FeedBench.eventually(() -> assertThat(gateway.err()).contains("the last good one stays in force", "row 2"));
        assertThat(call("monitor", "GET", "/metrics", "").body()).containsPattern("evenkeel_users_file_stale\\S* 1");
        send("blue", "GET", "/v1/me", "", 200);

        Files.writeString(users, "name,tokenSha256,role,queues\n" + row("green", "viewer", "r"));
        FeedBench.eventually(() -> send("green", "GET", "/v1/jobs/red-done", "", 200));
        send("blue", "GET", "/v1/me", "", 401);
    }

    private JsonNode get(String token, String path) {
        return send(token, "GET", path, "", 200);
    }

    private JsonNode send(String token, String method, String path, String body, int status) {
        HttpResponse<String> response = call(token, method, path, body);
        assertThat(response.statusCode())
                .as("%s %s by %s: %s", method, path, token, response.body())
                .isEqualTo(status);
        return Api.json(response);
    }

    private HttpResponse<String> call(String token, String method, String path, String body, String... headers) {
        Stream<String> bearer = token.isEmpty() ? Stream.of() : Stream.of("Authorization", "Bearer " + token);
        return api.send(
                method, path, body, Stream.concat(bearer, Stream.of(headers)).toArray(String[]::new));
    }

    private static String row(String name, String role, String queues) {
        return String.join(",", name, Tokens.sha256(name), role, queues) + "\n";
    }

    private static String job(String id, String more) {
        return "{\"id\": \"%s\", \"queue\": \"b\", \"type\": \"sleep\", \"cost\": 1%s}".formatted(id, more);
    }

    private static String schedule(String queue) {
        return "{\"cron\": \"@yearly\", \"jobs\": [{\"type\": \"sleep\", \"queue\": \"%s\"}]}".formatted(queue);
    }
}
