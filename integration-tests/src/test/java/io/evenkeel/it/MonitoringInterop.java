package io.evenkeel.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.QueueChange;
import io.evenkeel.client.Schedule;
import io.evenkeel.client.ScheduleClient;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A real Prometheus, with our dashboard's queries and our alert rules. */
class MonitoringInterop {
    private static final Path DOCKER = Path.of("../docker");
    private static final Path DASHBOARD = DOCKER.resolve("grafana/dashboards/evenkeel.json");
    private static final Path ALERTS = DOCKER.resolve("prometheus/alerts.yaml");
    private static final Path MANUAL = Path.of("../docs/monitoring.md");

    @RegisterExtension
    final Programs programs = new Programs();

    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    @Test
    void theRulesPassTheirTestsAndTheFilesAreAccepted() throws Exception {
        assertThat(programs.run(DOCKER, "", "promtool", "check", "config", "prometheus/prometheus.yml"))
                .contains("SUCCESS");
        assertThat(programs.run(DOCKER, "", "promtool", "test", "rules", "prometheus/alerts-test.yaml"))
                .contains("SUCCESS");
        assertThat(programs.run(DOCKER, "", "docker-compose", "-f", "compose.yaml", "config"))
                .contains("gateway-2");
    }

    @Test
    void everyAlertIsSeenToFireAndIsDocumented() throws IOException {
        List<String> alerts = found("alert: (\\w+)", Files.readString(ALERTS));
        String tests = Files.readString(DOCKER.resolve("prometheus/alerts-test.yaml"));
        assertThat(found("alertname: (\\w+)\\s+eval_time: \\w+\\s+exp_alerts:\\s+- ", tests))
                .hasSameElementsAs(alerts);
        assertThat(found("`(Evenkeel\\w+)`", Files.readString(MANUAL))).hasSameElementsAs(alerts);
    }

    @Test
    void everyQueryReturnsDataFromAWorkingPool() throws Exception {
        try (FeedBench bench = new FeedBench(TestKafka.newPool());
                TestPool test = new TestPool(
                        bench.pool,
                        gateway -> gateway.feed(Feed.of(bench.in, "sleep"))
                                .feed(Feed.of(bench.out, "sleep").direct()))) {
            bench.create(new NewTopic(bench.in, 1, (short) 1), new NewTopic(bench.out, 1, (short) 1));
            List<String> targets = new ArrayList<>(List.of(test.api.url()));
            for (String id : List.of("plain", "a \"quoted\" \\ id")) {
                targets.add(processes
                        .start(
                                "node",
                                "--id",
                                id,
                                "--resource",
                                "gpu=1",
                                "--pool",
                                test.pool.name(),
                                "--bootstrap-servers",
                                test.pool.bootstrapServers())
                        .address());
            }
            test.api.awaitNodes(2);
            giveEveryMetricAValue(test);
            Api prometheus = startPrometheus(targets);

            List<String> queries =
                    new ArrayList<>(Json.MAPPER.readTree(DASHBOARD.toFile()).findValuesAsText("expr"));
            // A healthy pool raises no alert, so what each rule selects is asked for by itself.
            queries.addAll(found("(evenkeel_\\w+(\\{[^}]*})?)", Files.readString(ALERTS)));
            queries.add("evenkeel:startable_tasks");
            queries.add("evenkeel_backlog_held_tasks{queue='later'} == 3");
            queries.add("evenkeel_backlog_batches > 0 and evenkeel_backlog_age_seconds > 0");
            await().atMost(Processes.PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(() -> {
                        test.client.submit(
                                TestPool.job("", "sleep", 500).setQueue("q\"{}").build());
                        assertThat(queries).allSatisfy(query -> assertHasData(prometheus, query, test.pool.name()));
                        assertThat(prometheus.get("/api/v1/rules").findValuesAsText("health"))
                                .containsOnly("ok");
                    });
            for (String target : targets) {
                assertAllAreShownAndDocumented(
                        new Api(target).awaitReady().send("GET", "/metrics", "").body());
            }
        }
    }

    private static void giveEveryMetricAValue(TestPool test) {
        test.client.submit(
                TestPool.job("", "sleep", 50).setResources(Map.of("gpu", 1.0)).build());
        test.client.change(QueueChange.of("weighed").weight(2));
        ScheduleClient.at(test.api.url())
                .set(Schedule.cron(
                        "yearly",
                        "@yearly",
                        List.of(TestPool.job("nap", "sleep", 1).build())));
        test.client.submit(TestPool.job("", "sleep", 500)
                .setQueue("later")
                .setTasks(3)
                .setDelay(3_600_000)
                .build());
    }

    private static void assertHasData(Api prometheus, String query, String pool) {
        String filled = query.replace("$pool", pool).replaceAll("\\$__(rate_interval|range)", "1m");
        assertThat(prometheus
                        .get("/api/v1/query?query=" + GatewayHttp.escape(filled))
                        .at("/data/result")
                        .findValues("value"))
                .as(query)
                .anyMatch(sample -> !sample.get(1).asText().equals("NaN"));
    }

    private void assertAllAreShownAndDocumented(String metrics) throws IOException, InterruptedException {
        programs.run(folder, metrics, "promtool", "check", "metrics");
        List<String> names = found("# TYPE evenkeel_(\\w+)", metrics);
        assertThat(found("evenkeel_(\\w+?)(_bucket)?\\{", Files.readString(DASHBOARD)))
                .containsAll(names);
        assertThat(found("`(\\w+)`", Files.readString(MANUAL))).containsAll(names);
    }

    /** The first group of each match, of which there must be some. */
    private static List<String> found(String pattern, String text) {
        List<String> all = Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .distinct()
                .toList();
        assertThat(all).as(pattern).isNotEmpty();
        return all;
    }

    private Api startPrometheus(List<String> targets) throws IOException {
        Files.writeString(folder.resolve("prometheus.yml"), """
    global: {scrape_interval: 1s, evaluation_interval: 1s}
    rule_files: ['%s']
    scrape_configs: [{job_name: evenkeel, static_configs: [{targets: [%s]}]}]
    """.formatted(
                ALERTS.toRealPath(),
                targets.stream().map(url -> url.replace("http://", "'") + "'").collect(joining(", "))));
        String address = "127.0.0.1:" + ChildProcess.freePort();
        programs.start(
                folder,
                "prometheus",
                "--config.file=prometheus.yml",
                "--storage.tsdb.path=data",
                "--web.listen-address=" + address);
        Api api = new Api("http://" + address);
        await().atMost(Processes.PATIENCE).ignoreExceptions().until(() -> api.status("/-/ready") == 200);
        return api;
    }
}
