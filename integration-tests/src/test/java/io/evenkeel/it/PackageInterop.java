package io.evenkeel.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.soak.ChildProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What a user gets: the tarball, a clone, and the installed jars. Run {@code mvn install} first. */
class PackageInterop {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    @RegisterExtension
    final Programs programs = new Programs();

    @TempDir
    Path folder;

    @Test
    void theTarballRunsTheDemoOutsideTheCheckout() throws Exception {
        programs.run(
                folder,
                "",
                "sh",
                "-c",
                "tar -xzf \"$0\"/cli/target/evenkeel-*.tar.gz --strip-components=1 && ln -s bin/evenkeel link",
                ROOT);

        assertThat(programs.run(folder, "", folder.resolve("link"), "demo")).contains("every key's records in order");
        assertThat(folder.resolve("lib")).isDirectoryContaining("glob:**evenkeel-consumer*.jar");
        assertThat(programs.run(
                        folder,
                        "",
                        "env",
                        "EVENKEEL_CACHE=cache",
                        "JAVA_OPTS=-Xlog:class+load",
                        "./link",
                        "jobs",
                        "--version"))
                .contains("cli.Main source: shared objects file");
        assertThat(programs.run(folder, "", "bash", "-c", ". completion/evenkeel.bash && complete -p evenkeel"))
                .contains("evenkeel");
    }

    @Test
    @Tag("slow")
    void aCloneRunsTheDemo() throws Exception {
        programs.run(folder, "", "git", "clone", "--quiet", ROOT.toUri(), "clone");

        assertThat(programs.run(folder, "", folder.resolve("clone/evenkeel"), "demo"))
                .contains("every key's records in order");
    }

    @Test
    @Tag("slow")
    void theExampleBuildsAloneAndTheLibrariesBringNoServerOrLogger() throws Exception {
        programs.run(folder, "", "cp", "-r", ROOT.resolve("examples/pipeline") + "/.", ".");
        try (TestPool test = new TestPool()) {
            assertThat(programs.run(
                            folder,
                            "",
                            "mvn",
                            "-B",
                            "-q",
                            "compile",
                            "exec:java",
                            "-Dexec.args=" + test.pool.bootstrapServers() + " " + test.pool.name()))
                    .contains("148933 primes");
        }

        String more = Stream.of("client", "job-gateway")
                .map(name -> "<dependency><groupId>io.evenkeel</groupId><artifactId>evenkeel-" + name
                        + "</artifactId><version>0.3.0</version></dependency>")
                .collect(joining());
        Files.writeString(
                folder.resolve("pom.xml"),
                Files.readString(folder.resolve("pom.xml")).replace("<dependencies>", "<dependencies>" + more));
        assertThat(programs.run(
                        folder,
                        "",
                        "mvn",
                        "-B",
                        "-ntp",
                        "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:list",
                        "-DincludeScope=runtime"))
                .contains("evenkeel-job-gateway", "kafka-clients")
                .doesNotContain("kafka_2.13", "kafka-server", "jetty", "javalin", "logback", "log4j");
    }

    @Test
    void thePollLoopExampleBuildsAloneAndRunsOnKafkasOldestSupportedClient() throws Exception {
        programs.run(folder, "", "cp", "-r", ROOT.resolve("examples/poll-loop") + "/.", ".");
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            bench.send(0, "hello");
            ChildProcess example = programs.start(
                    folder,
                    "mvn",
                    "-B",
                    "-q",
                    "compile",
                    "exec:java",
                    "-Dkafka.version=3.9.2",
                    "-Dexec.args=" + bench.pool.bootstrapServers() + " " + bench.in);

            FeedBench.eventually(
                    () -> assertThat(example.out()).as(example::err).contains("has handled hello"));
            FeedBench.eventually(() -> assertThat(bench.committed("naps")).isEqualTo(1));
        }
    }

    @Test
    @Tag("slow")
    void theFeedExampleBuildsAlone() throws Exception {
        programs.run(folder, "", "cp", "-r", ROOT.resolve("examples/feed") + "/.", ".");
        programs.run(folder, "", "mvn", "-B", "-q", "compile");
        ExampleIT.assertCountsWords((servers, topic) ->
                programs.start(folder, "mvn", "-B", "-q", "exec:java", "-Dexec.args=" + servers + " " + topic));
    }
}
