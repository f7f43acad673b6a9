package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The files that a job sends along with its command. */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CommandFilesTest {
    private final Launcher launcher = new Launcher(Duration.ZERO);

    @TempDir
    Path workDir;

    @TempDir
    Path outside;

    @AfterEach
    void close() {
        launcher.close();
    }

    @Test
    void aCommandStartsAmongItsFilesAndNothingThatItLeavesStays() throws IOException {
        Path kept = Files.writeString(outside.resolve("kept"), "kept");
        String script = """
                cat lib/data -; ls
                ln -s "$1" link; mkdir -p locked/inner; touch locked/inner/file "$(printf '\\377')"
                chmod 0 locked/inner locked
                long=$(printf %0200d 0); for i in $(seq 30); do mkdir $long; cd -P $long; done 2> /dev/null
                chmod 500 "$EVENKEEL_JOB_FILES" "$EVENKEEL_JOB_FILES/.."; exit 3""";
        TestAttempt attempt = TestAttempt.of(job(Map.of("job.sh", script, "lib/data", "data ", "-", "input\n"))
                .setArgs(List.of("sh", "job.sh", outside.toString())));

        assertThat(handler().run(attempt).completion().failure()).contains("exit status 3");
        assertThat(attempt.log()).isEqualTo("data input\njob.sh\nlib\n");
        assertThat(workDir).isEmptyDirectory();
        assertThat(kept).hasContent("kept");
    }

    @Test
    void withAWorkdirItFindsThemByAVariable() throws IOException {
        Path project = Files.createDirectory(workDir.resolve("project"));
        TestAttempt attempt = TestAttempt.of(job(Map.of("job.sh", "basename $(pwd)"))
                .setWorkdir("project")
                .setArgs(List.of("sh", "-c", "sh $EVENKEEL_JOB_FILES/job.sh")));

        handler().run(attempt);

        assertThat(attempt.log()).isEqualTo("project\n");
        assertThat(workDir.toFile().list()).containsExactly("project");
        assertThat(project).isEmptyDirectory();
    }

    @Test
    void aCancelledAttemptLeavesNothing() throws InterruptedException {
        TestAttempt attempt = TestAttempt.of(job(Map.of("job.sh", "echo ready; sleep 300")));
        Thread running = new Thread(() -> handler().run(attempt));
        running.start();
        await().atMost(Duration.ofMinutes(1)).until(() -> attempt.log().contains("ready"));
        new AttemptDirectories(Optional.of(workDir), false).removeAbandoned();
        assertThat(workDir).isNotEmptyDirectory();

        running.interrupt();
        running.join();

        assertThat(workDir).isEmptyDirectory();
    }

    @Test
    void theNodeItselfRefusesANameThatLeavesTheDirectory() {
        for (String name : List.of("../../escaped", outside + "/escaped")) {
            Completion completion =
                    handler().run(TestAttempt.of(job(Map.of(name, "x")))).completion();

            assertThat(completion.isRetriable()).isFalse();
            assertThat(completion.failure().orElseThrow()).contains("must be a relative path");
        }
        assertThat(List.of(workDir, outside))
                .allSatisfy(path -> assertThat(path).isEmptyDirectory());
    }

    @Test
    void noFileStandsInForAProgramOrAWrapper() {
        TestAttempt namesake = TestAttempt.of(job(Map.of("sh", "echo fake", "job.sh", "test -x sh || echo real")));
        handler("env").run(namesake);

        assertThat(namesake.log()).isEqualTo("real\n");
        assertThat(failureOf(handler(), job(Map.of("sh", "echo fake")).setArgs(List.of("./sh"))))
                .contains("not allowed");
        assertThat(failureOf(handler("sh", "./sandbox.sh"), job(Map.of("sandbox.sh", "echo fake"))))
                .contains("would take the place");
        assertThat(Environment.absoluteEntries(":/opt/lib:.:lib:/usr/lib:")).isEqualTo("/opt/lib:/usr/lib");
        assertThat(workDir).isEmptyDirectory();
    }

    @Test
    void aNodeThatStartsRemovesWhatNoLiveNodeHolds() throws IOException {
        Path abandoned = Files.createDirectories(workDir.resolve(".evenkeel-files-dead/files/lib"));
        Files.writeString(abandoned.resolve("../../lock"), "1\n");
        Files.writeString(outside.resolve("lock"), "1\n");
        Files.createSymbolicLink(workDir.resolve(".evenkeel-files-link"), outside);
        Path inUse = Files.createDirectory(workDir.resolve(".evenkeel-files-live"));

        try (FileChannel lock = FileChannel.open(Files.writeString(inUse.resolve("lock"), "2\n"), WRITE)) {
            lock.lock();
            new AttemptDirectories(Optional.of(workDir), false).removeAbandoned();
        }

        assertThat(workDir.toFile().list()).containsOnly(".evenkeel-files-live", ".evenkeel-files-link");
        assertThat(outside).isNotEmptyDirectory();
    }

    private CommandHandler handler(String... wrapper) {
        return new CommandHandler(
                List.of("sh"),
                new CommandLimits(Set.of(), Optional.of(workDir), false),
                NodeSecrets.NONE,
                new Environment(List.of(wrapper), Set.of(), NodeDevices.NONE),
                new AttemptDirectories(Optional.of(workDir), wrapper.length > 0),
                launcher);
    }

    private static String failureOf(CommandHandler handler, Job.Builder job) {
        return handler.run(TestAttempt.of(job)).completion().failure().orElseThrow();
    }

    private static Job.Builder job(Map<String, String> files) {
        return Job.newBuilder()
                .setId("j")
                .setType("command")
                .setArgs(List.of("sh", "job.sh"))
                .setFiles(files.keySet().stream().collect(toMap(name -> name, name -> UTF_8.encode(files.get(name)))));
    }
}
