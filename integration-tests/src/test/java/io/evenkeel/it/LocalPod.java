package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs a Deployment's container as a process, with the image's entry point and the arguments, variables and Secrets
 * that a kubelet would give it. Its mounts are below a folder, it listens on loopback, and nothing confines it.
 */
final class LocalPod {
    private static final Pattern REFERENCE = Pattern.compile("\\$\\$|\\$\\((\\w+)\\)");

    final String name;
    final Path root;

    private final JsonNode spec;
    private final JsonNode container;
    private final Path secrets;
    private final HttpClient http;
    private final ChildProcess child;

    /** The folder has the key of each Secret as {@code secrets/NAME/KEY}. */
    LocalPod(Programs programs, JsonNode deployment, Path folder, HttpClient http) throws IOException {
        this.http = http;
        name = deployment.at("/metadata/name").asText() + "-7d4b9c8f6d-x2x9z";
        root = folder.resolve(name);
        secrets = folder.resolve("secrets");
        spec = deployment.at("/spec/template/spec");
        container = spec.at("/containers/0");
        for (JsonNode mount : container.get("volumeMounts")) {
            mount(mount);
        }
        Path bin = Files.createDirectories(root.resolve("bin"));
        Files.copy(Path.of("../cli/src/main/sh/evenkeel"), bin.resolve("evenkeel"));
        assertThat(bin.resolve("evenkeel").toFile().setExecutable(true)).isTrue();
        Files.createSymbolicLink(
                root.resolve("lib"), Path.of("../cli/target/lib").toRealPath());

        Map<String, String> variables = variables();
        List<String> command = new ArrayList<>(List.of("env", "PATH=" + bin + ":" + System.getenv("PATH")));
        variables.forEach((variable, value) -> command.add(variable + "=" + local(value)));
        String entryPoint =
                Files.readString(Path.of("../docker/Dockerfile")).replaceAll("(?s).*ENTRYPOINT |\nCMD.*", "");
        Json.parse(entryPoint.getBytes(UTF_8)).forEach(word -> command.add(word.asText()));
        container.get("args").forEach(argument -> command.add(local(expand(argument.asText(), variables))));
        child = programs.start(Path.of(root + container.path("workingDir").asText()), command.toArray());
    }

    String url() {
        return url(container.at("/readinessProbe/httpGet"));
    }

    /** The status with which it answers the startup, liveness or readiness probe. */
    int probe(String kind) throws IOException, InterruptedException {
        JsonNode get = container.get(kind + "Probe").get("httpGet");
        return send(HttpRequest.newBuilder(URI.create(url(get) + get.get("path").asText())))
                .statusCode();
    }

    void awaitProbe(String kind, int status) {
        await().atMost(Processes.PATIENCE)
                .failFast(() ->
                        assertThat(child.process().isAlive()).as(child::err).isTrue())
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> probe(kind) == status);
    }

    HttpResponse<String> get(String path, String token) throws IOException, InterruptedException {
        return send(HttpRequest.newBuilder(URI.create(url() + path)).header("Authorization", "Bearer " + token));
    }

    /** SIGTERM, for the container's first process alone. */
    void terminate() {
        child.process().destroy();
    }

    void assertEndsCleanly() throws InterruptedException {
        long grace = spec.get("terminationGracePeriodSeconds").asLong();
        assertThat(child.process().waitFor(grace, TimeUnit.SECONDS))
                .as(child::err)
                .isTrue();
        assertThat(child.exitStatus()).as(child::err).isEqualTo(143);
        assertThat(child.out() + child.err()).doesNotContain("ERROR", "Could not stop cleanly", "s3cret");
    }

    private HttpResponse<String> send(HttpRequest.Builder request) throws IOException, InterruptedException {
        return http.send(request.timeout(Processes.PATIENCE).build(), HttpResponse.BodyHandlers.ofString());
    }

    private String url(JsonNode get) {
        return get.get("scheme").asText().toLowerCase(Locale.ROOT) + "://127.0.0.1:"
                + named(container.get("ports"), get.get("port")).get("containerPort");
    }

    private void mount(JsonNode mount) throws IOException {
        assertThat(mount.has("subPath")).isFalse();
        Path target =
                Files.createDirectories(Path.of(root + mount.get("mountPath").asText()));
        for (JsonNode secret : named(spec.get("volumes"), mount.get("name")).findValues("secret")) {
            Path source = secrets.resolve(
                    secret.path("secretName").asText(secret.path("name").asText()));
            for (JsonNode item : secret.path("items")) {
                Files.copy(
                        source.resolve(item.get("key").asText()),
                        target.resolve(item.get("path").asText()));
            }
            if (!secret.has("items")) {
                for (String key : requireNonNull(source.toFile().list())) {
                    Files.copy(source.resolve(key), target.resolve(key));
                }
            }
        }
    }

    private Map<String, String> variables() throws IOException {
        Map<String, String> fields = Map.of("metadata.name", name, "status.podIP", "127.0.0.1");
        Map<String, String> variables = new HashMap<>();
        for (JsonNode variable : container.get("env")) {
            JsonNode secret = variable.at("/valueFrom/secretKeyRef");
            String value;
            if (variable.has("value")) {
                value = expand(variable.get("value").asText(), variables);
            } else if (secret.isObject()) {
                value = Files.readString(secrets.resolve(secret.get("name").asText())
                        .resolve(secret.get("key").asText()));
            } else {
                value = requireNonNull(
                        fields.get(variable.at("/valueFrom/fieldRef/fieldPath").asText()));
            }
            variables.put(variable.get("name").asText(), value);
        }
        return variables;
    }

    private String local(String text) {
        return text.replaceAll("/etc/evenkeel/|^/tmp$", Matcher.quoteReplacement(root.toString()) + "$0")
                .replace("=0.0.0.0", "=127.0.0.1");
    }

    private static String expand(String text, Map<String, String> variables) {
        return REFERENCE
                .matcher(text)
                .replaceAll(match -> Matcher.quoteReplacement(
                        match.group(1) == null ? "$" : variables.getOrDefault(match.group(1), match.group())));
    }

    private static JsonNode named(JsonNode list, JsonNode name) {
        return list.valueStream()
                .filter(item -> item.get("name").equals(name))
                .findFirst()
                .orElseThrow();
    }
}
