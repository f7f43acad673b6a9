package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.SampleFlows.NOTES;
import static io.evenkeel.it.stored.SampleFlows.ORDERS;
import static io.evenkeel.it.stored.SampleFlows.RECEIPTS;
import static io.evenkeel.it.stored.SampleFlows.REFUSED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The part of a {@link NameSurvey} that runs on the stored pool of workflows, for the names that came with 0.2.0. */
final class FlowSurvey {
    private static final String EVERY_FIELD = """
            {"kind": "k", "batch": "b", "after": ["count"], "runIf": "ended", "delay": "1s",
             "notBefore": "2999-01-01T00:00:00Z", "env": {"COLOUR": "red"}, "workdir": "bin", "retryOf": "count",
             "orderKey": "k", "resources": {"gpu": 0.5}, "gang": true, "preemptible": true}""";

    private static final List<String> JOBS =
            List.of("split", "alarm", "flaky", "after-flaky", "after-flaky.retry-1", "victim", "second-of-key");

    private final Questions ask;
    private final Server gateway;
    private final Cluster cluster;

    FlowSurvey(Questions ask, Server gateway, Cluster cluster) {
        this.ask = ask;
        this.gateway = gateway;
        this.cluster = cluster;
    }

    /**
     * The gateway reads the sample's feeds and misses a third, and its one node has two GPUs. What changes the pool
     * comes last.
     */
    void run() throws InterruptedException, ExecutionException {
        recordsOfFeeds();
        gang();
        lists();
        jobs();
        logs();
        ask.monitoring("gateway", gateway);
        changes();
        inputs();
    }

    private void recordsOfFeeds() throws InterruptedException, ExecutionException {
        cluster.write(ORDERS, "surveyed", "env");
        cluster.write(ORDERS, "surveyed", "echo last");
        gateway.eventually(() -> assertThat(replies()).contains("last", "unread"));
        ask.variables(replies());
        cluster.read(RECEIPTS).stream()
                .filter(reply -> new String(reply.key(), UTF_8).equals("surveyed"))
                .forEach(reply -> ask.headers("reply", reply));
        cluster.write(ORDERS, "surveyed", "sleep 600");
        gateway.eventually(() -> assertThat(running()).hasSize(2));
        gateway.text("DELETE", "/v1/jobs/" + running().get(0), "");
        gateway.eventually(() -> assertThat(cluster.read(REFUSED)).hasSize(2));
        ask.headers("dead-letter", cluster.read(REFUSED).get(1));
    }

    private String replies() {
        return cluster.read(RECEIPTS).stream()
                .map(reply -> new String(reply.value(), UTF_8))
                .collect(joining());
    }

    /** The newest first. */
    private List<String> running() {
        return gateway.get("/v1/jobs?queue=orders&state=running").findValuesAsText("id");
    }

    private void gang() {
        SamplePools.submit(gateway, SampleFlows.gang("variables", "env"), "succeeded");
        ask.variables(gateway.get("/v1/jobs/variables").path("output").asText());
    }

    private void lists() {
        gateway.eventually(() -> assertThat(gateway.get("/v1/feeds").findValuesAsText("ready"))
                .containsExactly("true", "true", "false"));
        for (String list : List.of("batches", "queues", "feeds", "kinds", "nodes", "jobs")) {
            ask.route("GET", "/v1/" + list, "", "");
            ask.client(list);
        }
        ask.route("GET", "/v1/totals", "", "");
        ask.parameters("/v1/batches", "limit=1", "before=3");
        ask.parameters("/v1/jobs", "batch=done", "retried=false");
        for (String batch : List.of("done", "doomed-batch", "open", "unknown")) {
            ask.route("GET", "/v1/batches/{name}", batch, "");
            ask.route("GET", "/v1/batches/{name}/timeline", batch, "");
        }
        ask.client("batch", "doomed-batch");
        ask.client("wait", "--batch", "done");
        ask.client("wait", "count");
    }

    private void jobs() {
        Stream.concat(JOBS.stream(), Stream.of("gang-running", "far-future", NOTES + "-0-0"))
                .forEach(id -> {
                    ask.route("GET", "/v1/jobs/{id}", id, "");
                    ask.client("job", id);
                });
    }

    private void logs() {
        gateway.eventually(() -> gateway.text("GET", "/v1/jobs/count/logs", ""));
        ask.textRoute("/v1/jobs/{id}/logs", "count");
        ask.route("GET", "/v1/jobs/{id}/logs", "unknown", "");
        ask.parametersOfText("/v1/jobs/count/logs", "task=1", "offset=1");
        ask.parametersOfText("/v1/jobs/victim/logs", "attempt=1");
        ask.client("logs", "count", "--task", 1);
    }

    private void changes() {
        ask.client("run", "--", "/bin/sh", "-c", "echo ran");
        untilDone(() -> ask.client("queue pause", "surveyed"));
        untilDone(() -> ask.client("queue set", "surveyed", "--weight", 2, "--max-running", 3, "--max-cores", 4));
        untilDone(() -> ask.client("queue resume", "surveyed"));
        String change = "{\"paused\": true, \"maxCores\": null}";
        untilDone(() -> Server.parse(
                ask.route("PATCH", "/v1/queues/{name}", "surveyed", change).body()));
        ask.route("PATCH", "/v1/queues/{name}", "surveyed", "{\"weight\": 0}");
        ask.route("POST", "/v1/jobs/retry", "", "{\"batch\": \"doomed-batch\"}");
        ask.route("POST", "/v1/jobs/retry", "", "{}");
        ask.client("retry", "doomed");
        ask.route("POST", "/v1/jobs/cancel", "", "{\"ids\": [\"far-future\"]}");
        ask.client("cancel", "--queue", "paused", "--state", "queued");
    }

    /** On a busy machine a change may be answered when it is only stored, and that answer has fewer fields. */
    private void untilDone(Supplier<JsonNode> change) {
        gateway.eventually(
                () -> assertThat(change.get().path("done").asBoolean()).isTrue());
    }

    private void inputs() {
        Server.parse(EVERY_FIELD).properties().forEach(field -> {
            ObjectNode job = SamplePools.shell("with-" + field.getKey(), "true").put("requires", "nowhere");
            job.putArray("after").add("split");
            ask.input(job, field);
        });
    }
}
