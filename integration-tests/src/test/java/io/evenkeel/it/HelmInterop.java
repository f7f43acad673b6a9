package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.yaml.snakeyaml.Yaml;

/** The chart, under Helm and a real API server. No pod can run, so the commands that it renders run as processes. */
class HelmInterop {
    private static final Path CHART = Path.of("../docker/helm").toAbsolutePath();
    private static final Path FILES = Path.of("src/test/helm").toAbsolutePath();
    private static final String EVERYTHING = "--values=" + FILES.resolve("everything.yaml");
    private static final Object[] DRY_RUN = {
        "kubectl", "create", "--dry-run=server", "--validate=strict", "--warnings-as-errors", "--filename=objects.json"
    };

    @RegisterExtension
    final Programs programs = new Programs();

    @TempDir
    Path folder;

    @Test
    void theChartPassesLint() throws Exception {
        assertThat(programs.run(folder, "", "helm", "lint", "--strict", CHART)).contains("0 chart(s) failed");
        assertThat(programs.run(folder, "", "helm", "lint", "--strict", CHART, EVERYTHING))
                .contains("0 chart(s) failed");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    gateway.replica=3                            | replica
    nodeGroups.large.core=8                      | core
    node.options.alow-command=/bin/sh            | alow-command
    gateway.options.token=secret                 | token
    node.options.grace=1h                        | grace
    node.cores=0                                 | cores
    node.secrets.PASSWORD.name=postgres          | key
    gateway.resources.limits.memory=null         | memory
    nodeGroups.a.resources.limits.memory=256Mi   | nodeGroups.a.resources.limits.memory: 256Mi leaves nothing
    keda.enabled=true,keda.minReplicas=30        | keda.minReplicas is more than
    keda.enabled=true,auth.usersSecret.name=team | auth.viewerSecret.name
    """)
    void badValuesAreRefusedByName(String value, String complaint) {
        ChildProcess helm = programs.start(folder, "helm", "template", "x", CHART, "--set", value);

        assertThat(helm.exitStatus()).isEqualTo(1);
        assertThat(helm.err().substring(helm.err().indexOf("Error:"))).contains(complaint);
    }

    @Test
    void groupsInheritFromTheNodesAndKedaScalesOnlyTheFirst() throws Exception {
        Map<String, JsonNode> objects = render(EVERYTHING);

        JsonNode scaled = objects.get("ScaledObject/node").get("spec");
        JsonNode nodes = objects.get("Deployment/node");
        JsonNode gpus = objects.get("Deployment/node-gpu").get("spec");
        assertThat(scaled.at("/scaleTargetRef/name")).isEqualTo(nodes.at("/metadata/name"));
        assertThat(nodes.get("spec").has("replicas")).isFalse();
        assertThat(scaled.findValuesAsText("formula")).containsExactly("wanted > 16 ? wanted - 16 : 0.0");
        assertThat(scaled.findValuesAsText("target")).containsExactly("3");
        assertThat(nodes.findValuesAsText("terminationGracePeriodSeconds")).containsExactly("80");
        assertThat(gpus.findValuesAsText("terminationGracePeriodSeconds")).containsExactly("20");
        assertThat(gpus.findValue("args"))
                .extracting(JsonNode::asText)
                .contains("--cores=16", "--memory-mb=58791", "--resource=gpu=4", "--allow-command=/bin/sh");
        assertThat(nodes.findValue("args").toString()).doesNotContain("gpu", "measure-load");
        assertThat(objects.get("Deployment/node-spare").findValuesAsText("replicas"))
                .containsExactly("0");
        assertThat(objects.get("PrometheusRule/alerts").get("spec"))
                .isEqualTo(tree(new Yaml().load(Files.readString(Path.of("../docker/prometheus/alerts.yaml")))));
        assertThat(objects.get("ConfigMap/dashboard").at("/data/evenkeel.json").asText())
                .isEqualToIgnoringNewLines(Files.readString(Path.of("../docker/grafana/dashboards/evenkeel.json")));
    }

    @Test
    void anApiServerAdmitsItAsRestrictedAndAnUpgradeKeepsTheTokenAndFollowsSecrets() throws Exception {
        KubernetesApi api = KubernetesApi.start(programs, folder);
        api.run("", "kubectl", "create", "--filename", FILES.resolve("definitions.yaml"));
        api.run("", "kubectl", "wait", "--for=condition=Established", "crd", "--all");

        writeWithPods(render());
        assertThat(api.run("", DRY_RUN)).contains("secret/x-evenkeel-token", "pod/x-evenkeel-gateway");
        writeWithPods(render(EVERYTHING));
        assertThat(api.run("", DRY_RUN)).contains("scaledobject", "podmonitor", "pod/x-evenkeel-node-gpu");
        writeWithPods(render("--set=podSecurityContext.runAsNonRoot=false"));
        ChildProcess refused = api.start(DRY_RUN);
        assertThat(refused.exitStatus()).isEqualTo(1);
        assertThat(refused.err()).contains("forbidden: violates PodSecurity");

        api.run("", "kubectl", "create", "secret", "generic", "kafka", "--from-literal=client.properties=");
        List<String> installed = upgrade(api);
        assertThat(upgrade(api)).isEqualTo(installed);
        api.run("", "kubectl", "patch", "secret", "kafka", "--patch={\"stringData\": {\"ca.pem\": \"new\"}}");
        assertThat(upgrade(api)).startsWith(installed.get(0)).doesNotContain(installed.get(1), installed.get(2));
    }

    @Test
    void withoutKafkaTheDefaultPodsAreLiveButNotReady() throws Exception {
        Map<String, JsonNode> objects =
                renderToRun("--set=kafka.bootstrapServers=127.0.0.1:" + ChildProcess.freePort());
        String token = new String(
                Base64.getDecoder()
                        .decode(objects.get("Secret/token").at("/data/token").asText()),
                UTF_8);
        secret("x-evenkeel-token/token", token);
        HttpClient http = HttpClient.newHttpClient();
        LocalPod gateway = new LocalPod(programs, objects.get("Deployment/gateway"), folder, http);
        LocalPod node = new LocalPod(programs, objects.get("Deployment/node"), folder, http);

        for (LocalPod pod : List.of(gateway, node)) {
            pod.awaitProbe("startup", 200);
            assertThat(pod.probe("liveness")).isEqualTo(200);
            assertThat(pod.probe("readiness")).isEqualTo(503);
        }
        assertThat(gateway.get("/metrics", token).statusCode()).isEqualTo(200);
        assertThat(gateway.get("/metrics", "wrong").statusCode()).isEqualTo(401);
    }

    @Test
    void thePodsAnswerTheirCallersAndFinishAJobAfterSigterm() throws Exception {
        TestCertificate certificate = writeSecrets();
        Pool pool = TestKafka.newPool();
        Map<String, JsonNode> objects = renderToRun(
                EVERYTHING, "--set=pool=" + pool.name(), "--set=kafka.bootstrapServers=" + pool.bootstrapServers());
        HttpClient http = HttpClient.newBuilder()
                .sslContext(Secrets.trusting(certificate.pem()))
                .build();
        LocalPod gateway = new LocalPod(programs, objects.get("Deployment/gateway"), folder, http);
        LocalPod node = new LocalPod(programs, objects.get("Deployment/node"), folder, http);
        gateway.awaitProbe("readiness", 200);
        node.awaitProbe("readiness", 200);

        String script = "echo $EVENKEEL_NODE ${#PGPASSWORD}; touch ~/started; until [ -e go ]; do sleep 0.1; done";
        List<String> run = List.of(
                "run",
                "--url=" + gateway.url(),
                "--token-file=" + folder.resolve("secrets/admin/token"),
                "--ca-cert=" + certificate.pem(),
                "--secrets=PGPASSWORD",
                "--",
                "/bin/sh",
                "-c",
                script);
        CompletableFuture<CommandResult> job = CompletableFuture.supplyAsync(() -> CommandResult.of(run.toArray()));
        await().atMost(Processes.PATIENCE).until(() -> job.isDone() || Files.exists(node.root.resolve("tmp/started")));
        assertThat(job).isNotDone();
        FeedBench.eventually(() -> assertThat(
                        Api.json(gateway.get("/v1/nodes", "admin-s3cret")).findValuesAsText("text"))
                .containsExactly("$(POD_NAME): 'as' \"it\" is"));
        assertPrometheusAndKedaAreAnswered(objects, gateway, node);

        node.terminate();
        node.awaitProbe("readiness", 503);
        Files.createFile(node.root.resolve("tmp/go"));
        node.assertEndsCleanly();
        assertThat(job).succeedsWithin(Processes.PATIENCE).satisfies(result -> {
            assertThat(result.status()).as(result.err()).isZero();
            assertThat(result.out()).isEqualTo(node.name + " 9\n");
        });
        gateway.terminate();
        gateway.assertEndsCleanly();
    }

    private void assertPrometheusAndKedaAreAnswered(Map<String, JsonNode> objects, LocalPod gateway, LocalPod node)
            throws IOException, InterruptedException {
        JsonNode scrape = objects.get("PodMonitor/gateway").at("/spec/podMetricsEndpoints/0");
        assertThat(gateway.url()).startsWith(scrape.get("scheme").asText() + ":");
        assertThat(gateway.get(scrape.get("path").asText(), read(scrape.at("/authorization/credentials")))
                        .body())
                .contains("evenkeel_gateway_ready");
        assertThat(node.get(objects.get("PodMonitor/node").findValue("path").asText(), "none")
                        .body())
                .contains("evenkeel_executor_ready");

        JsonNode trigger = objects.get("ScaledObject/node").at("/spec/triggers/0/metadata");
        String path = URI.create(trigger.get("url").asText()).getPath();
        String token = read(objects.get("TriggerAuthentication/node").at("/spec/secretTargetRef/0"));
        await().atMost(Processes.PATIENCE)
                .untilAsserted(() -> assertThat(Api.json(gateway.get(path, token))
                                .path(trigger.get("valueLocation").asText())
                                .asDouble())
                        .isPositive());
    }

    /** Installs or upgrades a release. Returns its token, and what restarts its gateways and its nodes. */
    private static List<String> upgrade(KubernetesApi api) throws IOException, InterruptedException {
        api.run("", "helm", "upgrade", "--install", "x", CHART, "--set=kafka.secret.name=kafka");
        String shown = api.run(
                "",
                "kubectl",
                "get",
                "secret/x-evenkeel-token",
                "deployment/x-evenkeel-gateway",
                "deployment/x-evenkeel-node",
                "--output=jsonpath={range .items[*]}{.data.token}{.spec.template.metadata.annotations}{'\\n'}{end}");
        assertThat(shown.lines()).hasSize(3).doesNotContain("");
        return shown.lines().toList();
    }

    /** Pod Security only warns of a Deployment, so the pod that each would make is added. */
    private void writeWithPods(Map<String, JsonNode> objects) throws IOException {
        Stream<JsonNode> pods = objects.values().stream()
                .filter(object -> object.at("/spec/template").isObject())
                .map(deployment -> {
                    ObjectNode pod = deployment.at("/spec/template").deepCopy();
                    pod.withObjectProperty("metadata").set("name", deployment.at("/metadata/name"));
                    return pod.put("apiVersion", "v1").put("kind", "Pod");
                });
        Files.writeString(
                folder.resolve("objects.json"),
                Stream.concat(objects.values().stream(), pods)
                        .map(JsonNode::toString)
                        .collect(joining("\n")));
    }

    private Map<String, JsonNode> renderToRun(String... options) throws IOException, InterruptedException {
        String ports = "--set=gateway.port=" + ChildProcess.freePort() + ",node.port=" + ChildProcess.freePort();
        String quick = "--set=gateway.javaOptions=-XX:TieredStopAtLevel=1,node.javaOptions=-XX:TieredStopAtLevel=1";
        return render(Stream.concat(Stream.of(options), Stream.of(ports, quick)).toArray(String[]::new));
    }

    /** The objects by their kind and the end of their name, as in {@code Deployment/gateway}. */
    private Map<String, JsonNode> render(String... options) throws IOException, InterruptedException {
        Stream<Object> command = Stream.of("helm", "template", "x", CHART, "--namespace", KubernetesApi.NAMESPACE);
        String text = programs.run(
                folder, "", Stream.concat(command, Stream.of(options)).toArray());
        Map<String, JsonNode> objects = new TreeMap<>();
        for (Object document : new Yaml().loadAll(text)) {
            JsonNode object = tree(document);
            String name = object.at("/metadata/name").asText().replace("x-evenkeel-", "");
            assertThat(objects.put(object.get("kind").asText() + "/" + name, object))
                    .isNull();
        }
        return objects;
    }

    /** Those that everything.yaml names. */
    private TestCertificate writeSecrets() throws Exception {
        byte[] digest = MessageDigest.getInstance("SHA-256").digest("viewer-s3cret".getBytes(UTF_8));
        secret(
                "users/users.csv",
                "name,tokenSha256,role,queues\nprometheus," + HexFormat.of().formatHex(digest) + ",viewer,*\n");
        secret("viewer/token", "viewer-s3cret");
        secret("admin/token", "admin-s3cret");
        secret("kafka/client.properties", "security.protocol=PLAINTEXT\n");
        secret("postgres/password", "pg-s3cret");
        secret("tls/password", TestCertificate.PASSWORD);
        TestCertificate certificate = TestCertificate.in(folder);
        Files.copy(certificate.keyStore(), folder.resolve("secrets/tls/keystore.p12"));
        return certificate;
    }

    private void secret(String nameAndKey, String value) throws IOException {
        Path file = folder.resolve("secrets/" + nameAndKey);
        Files.createDirectories(file.getParent());
        Files.writeString(file, value);
    }

    private String read(JsonNode secret) throws IOException {
        return Files.readString(folder.resolve("secrets/" + secret.get("name").asText() + "/"
                + secret.get("key").asText()));
    }

    private static JsonNode tree(Object yaml) {
        return Json.MAPPER.valueToTree(yaml);
    }
}
