package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Release.FLOW_POOL;
import static io.evenkeel.it.stored.Release.JOB_POOL;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Records the release {@code -Drelease=VERSION}, which {@code .ci/released} has built. It is written as a test to get
 * the class path, and its name keeps it out of every build that does not ask for it.
 */
class ReleaseRecorder {
    private final String version = System.getProperty("release");
    private final Path home = Path.of("..", "target", "released", version);

    @Test
    void record(@TempDir Path scratch) throws IOException, InterruptedException, ExecutionException {
        Release release = new Release(Files.createDirectories(Release.ROOT.resolve(version)));
        try (Build build = Build.in(home)) {
            assertThat(build.output("--version")).isEqualToIgnoringWhitespace("evenkeel " + version);
            recordPools(build, release, scratch.resolve("sample"));
        }
        try (Build build = Build.in(home)) {
            Files.write(release.namesFile(), NameSurvey.of(build, release, scratch));
        }
    }

    private void recordPools(Build build, Release release, Path data)
            throws IOException, InterruptedException, ExecutionException {
        try (Cluster cluster = new Cluster(
                build.start("broker", "--port", 0, "--data-dir", data).address())) {
            SamplePools pools = new SamplePools(build, cluster);
            write(release.answersFile(JOB_POOL), pools.writeJobPool());
            JsonNode schemas = build.run("schemas").json();
            pools.writeDemandPool(schema(schemas, "demand"));
            write(release.answersFile(FLOW_POOL), new SampleFlows(build, cluster).write());

            List<String> filesAndClasses = new ArrayList<>();
            for (String pool : List.of(JOB_POOL, Release.DEMAND_POOL, FLOW_POOL)) {
                for (String name : cluster.topics(pool)) {
                    TopicSample topic = TopicSample.capture(cluster, name);
                    Path file = topic.write(release.topicsDirectory());
                    if (topic.isOwn()) {
                        filesAndClasses.add(file.toString());
                        filesAndClasses.add(schema(schemas, topic.suffix()).getFullName());
                    }
                }
            }
            addMeanings(filesAndClasses);
        }
    }

    private void addMeanings(List<String> filesAndClasses) {
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                home.resolve("lib") + "/*",
                "src/test/released/AddMeanings.java");
        builder.command().addAll(filesAndClasses);
        ChildProcess reader = ChildProcess.start(Path.of("target", "process-logs"), "meanings", builder);
        assertThat(reader.exitStatus()).as(reader::err).isZero();
    }

    private static void write(Path file, List<JsonNode> lines) throws IOException {
        Files.write(file, lines.stream().map(JsonNode::toString).toList());
    }

    private static Schema schema(JsonNode bySubject, String topic) {
        return new Schema.Parser()
                .parse(bySubject.get("evenkeel." + topic + "-value").toString());
    }
}
