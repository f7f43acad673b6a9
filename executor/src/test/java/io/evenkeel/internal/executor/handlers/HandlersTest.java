package io.evenkeel.internal.executor.handlers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.schemas.Job;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class HandlersTest {
    private record Given(Job job, int task, int number, String node, double speed) implements Attempt {}

    private final CommandHandler commands = new CommandHandler(List.of("sh", "echo", "env"));

    @TempDir
    Path folder;

    @Test
    void argumentsReachTheProgramUntouchedByAnyShell() throws Exception {
        assertThat(commands.handle(attempt("echo", "$HOME; *", "a  b")).output())
                .isEqualTo("$HOME; * a  b\n");
    }

    @Test
    void aProgramThatIsNotListedIsRejected() throws Exception {
        assertThat(commands.handle(attempt("cat")).failure()).contains("the program is not allowed on this node");
        assertThatThrownBy(() -> new CommandHandler(List.of("/no/such"))).hasMessageContaining("no such program");
    }

    @Test
    void onlyHarmlessVariablesAreInherited() throws Exception {
        assertThat(commands.handle(attempt("env")).output().lines())
                .contains("EVENKEEL_JOB_ID=j", "EVENKEEL_ATTEMPT=2")
                .allMatch(line -> line.matches(
                        "(PATH|HOME|LANG|LC_ALL|TZ|TMPDIR|EVENKEEL_(JOB_ID|TASK|ATTEMPT|NODE|PROCESS_TREE))=.*"));
    }

    @Test
    void theExitStatusAndTheEndOfTheOutputAreReported() throws Exception {
        Completion completion = commands.handle(attempt("sh", "-c", "seq 200000; cat >&2; exit 3"));

        assertThat(completion.exitStatus()).hasValue(3);
        assertThat(completion.failure()).contains("exit status 3");
        assertThat(completion.output()).hasSize(4096).endsWith("199999\n200000\nthe payload");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void anInterruptionEndsChildrenAndOrphansToo() throws Exception {
        Path pids = folder.resolve("pids");
        String script = "(sleep 600 & echo $! >> $0); sleep 600 & echo $! >> $0; echo $$ >> $0; wait";
        FutureTask<Completion> running =
                new FutureTask<>(() -> commands.handle(attempt("sh", "-c", script, pids.toString())));
        Thread thread = new Thread(running);
        thread.start();
        await().atMost(Duration.ofMinutes(1))
                .until(() -> Files.exists(pids) && Files.readAllLines(pids).size() == 3);
        assertThat(Files.readAllLines(pids)).allMatch(HandlersTest::isRunning);

        thread.interrupt();

        assertThat(running.get().failure()).isPresent();
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(Files.readAllLines(pids)).noneMatch(HandlersTest::isRunning));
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

    /** A killed orphan may stay a zombie where nothing reaps it, and a zombie has no command. */
    private static boolean isRunning(String pid) {
        return ProcessHandle.of(Long.parseLong(pid))
                .flatMap(process -> process.info().command())
                .isPresent();
    }

    private static Attempt attempt(String... args) {
        return new Given(
                Job.newBuilder()
                        .setId("j")
                        .setType("t")
                        .setCost(1)
                        .setArgs(List.of(args))
                        .setPayload("the payload")
                        .build(),
                0,
                2,
                "n",
                1);
    }
}
