package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@EnabledOnOs(OS.LINUX)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LauncherTest {
    /** Longer than a test may take, so that only SIGTERM can have ended a process. */
    private static final Duration NEVER = Duration.ofMinutes(5);

    private final ByteArrayOutputStream output = new ByteArrayOutputStream();

    @TempDir
    Path folder;

    @Test
    void anyTextPassesThroughTheRelayUnchanged() throws Exception {
        List<String> words = new ArrayList<>(
                List.of("", "é\n\n", "-n", "'; echo é; '", "$(echo é) `x` *", "\\c\\0101%s é7", "€".repeat(10_900)));
        int[] alphabet = IntStream.concat(IntStream.range(1, 0x100), "日本😀''\\\\".codePoints())
                .toArray();
        Random random = new Random(1);
        for (int i = 0; i < 200; i++) {
            words.add(new String(
                    random.ints(20, 0, alphabet.length).map(k -> alphabet[k]).toArray(), 0, 20));
        }
        List<String> command =
                new ArrayList<>(List.of("/bin/sh", "-c", "printf '%s\\0' \"$V\" \"$(cat)\" \"$@\"", "sh"));
        command.addAll(words);
        Launch launch = new Launch(command, Set.of("PATH"), Map.of("V", "ü'\n"), Optional.empty(), UTF_8.encode("ñ"));

        assertThat(run(relaying(), launch)).hasValue(0);
        assertThat(output.toString(UTF_8)).isEqualTo("ü'\n\0ñ\0" + String.join("\0", words) + "\0");
    }

    @Test
    void theRelayKeepsAVariablesValueOutOfTheProcessTable() {
        Launch launch = new Launch(
                List.of("/bin/true"), Set.of(), Map.of("KEY", "s3cret-é"), Optional.empty(), UTF_8.encode(""));

        assertThat(new Utf8Relay(false).builder(launch).command())
                .contains("/bin/sh")
                .noneMatch(word -> word.contains("s3cret"));
    }

    @Test
    void theRelayEntersADirectoryThatTheJvmCannotName() throws Exception {
        run(relaying(), script("mkdir é"));
        try {
            run(
                    relaying(),
                    new Launch(List.of("/bin/pwd"), Set.of(), Map.of(), Optional.of(folder + "/é"), UTF_8.encode("")));
            assertThat(output.toString(UTF_8)).endsWith("/é\n");
        } finally {
            run(relaying(), script("rmdir é"));
        }
    }

    @Test
    void aChildMayCleanUpAndSaySoAfterItsParentHasGone() throws Exception {
        stopWhenReady(new Launcher(NEVER), """
                (trap 'for i in 1 2 3; do sleep 0.05 && echo saved $i; done; exit' TERM
                 sleep 90 & echo $! >> pids; touch ready; wait) &
                echo $! $$ >> pids; wait""");

        assertThat(output.toString(UTF_8)).endsWith("saved 1\nsaved 2\nsaved 3\n");
        assertAllGone(3);
    }

    @Test
    void whatIgnoresSigtermIsKilledEvenIfOnlyItsParentGaveItAway() throws Exception {
        stopWhenReady(new Launcher(Duration.ofMillis(200)), """
                echo $$ >> pids
                env -i setsid sh -c 'trap "" TERM; echo $$ >> pids; touch ready; exec sleep 90' &
                wait""");

        assertAllGone(2);
    }

    @Test
    void nothingOutlivesACommandThatExitsByItself() throws Exception {
        assertThat(run(new Launcher(NEVER), script("""
                exec > /dev/null 2>&1
                sleep 90 & echo $! >> pids
                (env -i sleep 90 & echo $! >> pids)
                (setsid sleep 90 & echo $! >> pids)
                exit 3"""))).hasValue(3);

        assertAllGone(3);
    }

    @Test
    void theEndOfOneCommandLeavesAnotherAlone() throws Exception {
        Launcher launcher = new Launcher(NEVER);
        Launch inner = script("true");
        FutureTask<OptionalInt> other =
                new FutureTask<>(() -> run(launcher, script("touch ready; until [ -e go ]; do sleep 0.02; done")));
        new Thread(other).start();
        await().atMost(NEVER).until(() -> Files.exists(folder.resolve("ready")));
        run(launcher, inner);
        Files.createFile(folder.resolve("go"));

        assertThat(other.get()).hasValue(0);
    }

    @ParameterizedTest
    @EnumSource(names = {"SETSID", "PERL"})
    void aCommandLeadsAGroupByWhichPsFindsItsOrphans(Detachment way) throws Exception {
        assumeTrue(way.prefix().isPresent() && Programs.ofSystem("ps").isPresent());
        Launcher launcher =
                new Launcher(NEVER, Optional.empty(), Optional.of(way), Utf8Relay.forThisJvm(), new PsTable());

        assertThat(run(
                        launcher,
                        script("(sleep 90 > /dev/null 2>&1 & echo $! >> pids); [ $(ps -o pgid= -p $$) = $$ ]")))
                .hasValue(0);
        assertAllGone(1);
    }

    @Test
    void withOnlyAShellACommandIgnoresCtrlC() throws Exception {
        Launcher launcher = new Launcher(
                NEVER, Optional.empty(), Optional.of(Detachment.SHELL), Utf8Relay.forThisJvm(), new ProcTable());

        assertThat(run(launcher, script("kill -INT $$"))).hasValue(0);
    }

    @Test
    void whatIsLeftWhenTheGuardiansPipeClosesIsKilled() throws Exception {
        Launcher launcher = new Launcher(NEVER);
        Child child = launcher.start(script("""
                trap '' TERM
                echo $$ >> pids
                (env -i sleep 90 & echo $! >> pids)
                (setsid sleep 90 & echo $! >> pids)
                touch ready; exec sleep 90"""));
        await().atMost(NEVER).until(() -> Files.exists(folder.resolve("ready")));

        launcher.close();

        assertThat(child.process().waitFor()).isEqualTo(137);
        await().atMost(NEVER).untilAsserted(() -> assertAllGone(3));
    }

    @Test
    void theGuardianRemovesTheNodesDirectoriesAndNoOthers() throws Exception {
        Launcher launcher = new Launcher(NEVER, Optional.of(folder.resolve("own *-")));
        launcher.start(script("""
                mkdir -p other 'own x-1' 'own *-1/locked'; touch other/kept 'own *-1/locked/file'
                ln -s ../other 'own *-1/link'; chmod 0 'own *-1/locked'
                touch ready; exec sleep 90"""));
        await().atMost(NEVER).until(() -> Files.exists(folder.resolve("ready")));

        launcher.close();

        await().atMost(NEVER).until(() -> !Files.exists(folder.resolve("own *-1")));
        assertThat(List.of("other/kept", "own x-1")).allMatch(name -> Files.exists(folder.resolve(name)));
    }

    @Test
    void eachStreamIsPassedOnInWholeCharactersAndToItsLastByte() throws Exception {
        List<String> chunks = new CopyOnWriteArrayList<>();
        ByteArrayOutputStream errors = new ByteArrayOutputStream();

        new Launcher(NEVER)
                .run(
                        script("yes € | head -n 30000 | tr -d '\\n' > text; cat text; printf 'x\\342\\202' >&2"),
                        new Meter(0),
                        (chunk, length) -> chunks.add(new String(chunk, 0, length, UTF_8)),
                        (chunk, length) -> errors.write(chunk, 0, length));

        assertThat(String.join("", chunks)).isEqualTo("€".repeat(30_000));
        assertThat(errors.toByteArray()).containsExactly('x', 0xE2, 0x82);
    }

    private static Launcher relaying() {
        return new Launcher(NEVER, Optional.empty(), Detachment.best(), new Utf8Relay(false), new ProcTable());
    }

    private Launch script(String text) {
        return new Launch(
                List.of("/bin/sh", "-c", text),
                Set.of("PATH"),
                Map.of(),
                Optional.of(folder.toString()),
                UTF_8.encode(""));
    }

    private OptionalInt run(Launcher launcher, Launch launch) throws IOException {
        OutputSink both = (chunk, length) -> output.write(chunk, 0, length);
        return launcher.run(launch, new Meter(0), both, both);
    }

    private void stopWhenReady(Launcher launcher, String text) throws Exception {
        FutureTask<OptionalInt> running = new FutureTask<>(() -> run(launcher, script(text)));
        Thread thread = new Thread(running);
        thread.start();
        await().atMost(NEVER).until(() -> Files.exists(folder.resolve("ready")));
        thread.interrupt();
        assertThat(running.get()).isEmpty();
    }

    /** With no wait, since the cores count as free from now. A zombie has no command. */
    private void assertAllGone(int count) throws IOException {
        assertThat(Files.readString(folder.resolve("pids")).strip().split("\\s+"))
                .hasSize(count)
                .noneMatch(pid -> ProcessHandle.of(Long.parseLong(pid))
                        .flatMap(process -> process.info().command())
                        .isPresent());
    }
}
