package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HandlersTest {

    private final ByteArrayOutputStream written = new ByteArrayOutputStream();
    private final CommandHandler commands = TestAttempt.commands(CommandLimits.STRICT, "sh", "echo", "env");

    @Test
    void argumentsReachTheProgramUntouchedByAnyShell() throws Exception {
        assertThat(outputOf(attempt("echo", "$HOME; *", "a  b"))).isEqualTo("$HOME; * a  b\n");
    }

    @Test
    void aProgramThatIsNotListedIsRejected() throws Exception {
        assertThat(commands.run(attempt("cat")).completion().failure())
                .contains("the program is not allowed on this node");
        assertThatThrownBy(() -> TestAttempt.commands(CommandLimits.STRICT, "/no/such"))
                .hasMessageContaining("no such program");
    }

    @Test
    void onlyHarmlessVariablesAreInherited() throws Exception {
        assertThat(outputOf(attempt("env")).lines())
                .contains("EVENKEEL_JOB_ID=j", "EVENKEEL_ATTEMPT=2")
                .allMatch(line -> line.matches("(PATH|HOME|LANG|LC_ALL|TZ|TMPDIR|CUDA_DEVICE_ORDER"
                        + "|EVENKEEL_(JOB_[A-Z_]+|TASK|ATTEMPT|NODE|PROCESS_TREE))=.*"));
    }

    @Test
    void theExitStatusIsReportedAndBothStreamsAreLogged() throws Exception {
        Completion completion =
                commands.run(attempt("sh", "-c", "seq 200000; cat >&2; exit 3")).completion();

        assertThat(completion.exitStatus()).hasValue(3);
        assertThat(completion.failure()).contains("exit status 3");
        assertThat(written.toString(UTF_8)).startsWith("1\n2\n").endsWith("199999\n200000\nthe payload");
    }

    @Test
    void textThatNoProgramCanBeGivenIsRejected() {
        assertThat(commands.run(attempt("echo", "é\0")).completion().failure().orElseThrow())
                .startsWith("argument 1 has a NUL");
        assertThat(commands.run(attempt("echo", "\ud83d"))
                        .completion()
                        .failure()
                        .orElseThrow())
                .contains("surrogate");
    }

    @Test
    void burningUsesTheProcessor() throws Exception {
        Supplier<Duration> used =
                () -> ProcessHandle.current().info().totalCpuDuration().orElseThrow();
        Duration before = used.get();

        assertThat(new BurnHandler().handle(attempt("300ms")).failure()).isEmpty();

        assertThat(used.get().minus(before)).isGreaterThan(Duration.ofMillis(250));
    }

    @Test
    void aSleepThatCannotBeReadIsNotRetried() throws Exception {
        Completion completion = new SleepHandler().handle(attempt("a while"));

        assertThat(completion.failure().orElseThrow()).contains("'a while' is not a duration");
        assertThat(completion.isRetriable()).isFalse();
    }

    @Test
    void aJobSetsOnlyTheVariablesThatItsNodeAllows() {
        CommandHandler handler =
                TestAttempt.commands(new CommandLimits(Set.of("MODE"), Optional.empty(), false), "env");
        Attempt attempt = attempt("env");
        attempt.job().setEnv(Map.of("MODE", "a 'b' $c"));
        assertThat(handler.run(attempt).completion().failure()).isEmpty();
        assertThat(written.toString(UTF_8).lines()).contains("MODE=a 'b' $c");

        attempt.job().setEnv(Map.of("EVENKEEL_TASK", "s3cret"));
        Completion refusal = handler.run(attempt).completion();
        assertThat(refusal.failure()).contains("the variable 'EVENKEEL_TASK' is not allowed by --allow-env");
        assertThat(refusal.isRetriable()).isFalse();
        for (String name : List.of("EVENKEEL_TASK", "CUDA_VISIBLE_DEVICES", "A=s3cret")) {
            assertThatThrownBy(() -> new CommandLimits(Set.of(name), Optional.empty(), false))
                    .hasMessageStartingWith("cannot allow")
                    .hasMessageNotContaining("s3cret");
        }
    }

    @Test
    void aJobWorksOnlyWhereTheRealPathIsWithinTheNodesDirectory(@TempDir Path folder) throws IOException {
        Path inner = Files.createDirectories(folder.resolve("jobs/inner")).toRealPath();
        Path sibling = Files.createDirectory(folder.resolve("jobs2"));
        Path root = Files.createSymbolicLink(folder.resolve("root"), inner.getParent());
        Files.createSymbolicLink(root.resolve("out"), sibling);
        Files.createSymbolicLink(root.resolve("in"), inner);
        CommandHandler handler = TestAttempt.commands(new CommandLimits(Set.of(), Optional.of(root), false), "sh");
        Attempt attempt = attempt("sh", "-c", "pwd -P");
        Function<String, Optional<String>> failureIn = workdir -> {
            attempt.job().setWorkdir(workdir);
            return handler.run(attempt).completion().failure();
        };

        assertThat(Stream.of(null, "in", root + "/inner").map(failureIn)).allMatch(Optional::isEmpty);
        assertThat(written.toString(UTF_8).lines().map(Path::of)).containsExactly(inner.getParent(), inner, inner);
        assertThat(Stream.of("out", "out/none", "../jobs2", sibling.toString()).map(failureIn))
                .allMatch(failure -> failure.orElseThrow().endsWith("is not within --work-dir"));
        assertThat(failureIn.apply("none")).contains("its workdir 'none' is not a directory on this node");
        assertThat(commands.run(attempt).completion().failure())
                .contains("its workdir 'none' is not within --work-dir");
    }

    private String outputOf(Attempt attempt) {
        assertThat(commands.run(attempt).completion().failure()).isEmpty();
        return written.toString(UTF_8);
    }

    private Attempt attempt(String... args) {
        return new TestAttempt(
                Job.newBuilder()
                        .setId("j")
                        .setType("t")
                        .setCost(1)
                        .setArgs(List.of(args))
                        .setPayload("the payload")
                        .build(),
                Map.of(),
                written);
    }
}
