package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.internal.executor.process.Programs;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What a node measures, limits and hides of its commands. */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CommandControlsTest {
    /** A shell holds 40 MB in a variable, and then runs the rest of the script. */
    private static final String HOARD = "hoard=$(head -c 40000000 /dev/zero | tr '\\0' x); ";

    private final Launcher launcher = new Launcher(Duration.ZERO);

    @TempDir
    Path folder;

    @AfterEach
    void close() {
        launcher.close();
    }

    @Test
    void aCommandThatGoesOverItsMemoryInAnyOfItsProcessesIsKilledAndNotRetried() {
        Job.Builder job = shell("(setsid sh -c \"$0\" &); sleep 300", HOARD + "sleep 300; :")
                .setMemoryMb(20);

        Ending ending = handler(true, Map.of(), List.of()).run(TestAttempt.of(job));

        assertThat(ending.completion().isRetriable()).isFalse();
        assertThat(ending.consumption().peakMemoryMb()).isGreaterThan(20);
        assertThat(ending.completion().failure())
                .contains("killed: it used " + ending.consumption().peakMemoryMb()
                        + " MiB of memory, and its memoryMb is 20");
    }

    @Test
    void withoutEnforcementItIsMeasuredAndPagesThatForksShareCountOnce() {
        Job.Builder job = shell(HOARD + "for i in 1 2 3 4 5 6 7 8; do (sleep 2; :) & done; wait")
                .setMemoryMb(20);

        Ending ending = handler(false, Map.of(), List.of()).run(TestAttempt.of(job));

        assertThat(ending.completion().failure()).isEmpty();
        assertThat(ending.consumption().peakMemoryMb()).isBetween(38, 250);
    }

    /** Each child spins until the kernel has counted 300 ms for it. */
    @Test
    void theTimeOfChildrenThatHaveEndedIsCountedOnce() {
        String spin = "while read -r stat < /proc/$$/stat; set -- $stat; [ $((${14} + ${15})) -lt 30 ]; do :; done";

        Ending ending = handler(false, Map.of(), List.of())
                .run(TestAttempt.of(shell("sh -c \"$0\"; sh -c \"$0\"; sleep 2", spin)));

        assertThat(ending.consumption().cpuMs()).isBetween(580L, 850L);
    }

    @Test
    void aSecretReachesOnlyTheCommandsThatListItAndIsMaskedInTheirOutput() throws IOException {
        Path file = Files.writeString(folder.resolve("token"), "\uFEFFfirst line é\r\nsecond line\r\n");
        CommandHandler handler = handler(false, Map.of("TOKEN", file), List.of());
        String script = "echo \"[$TOKEN]\"; echo $TOKEN; printf %s \"$TOKEN\" | wc -c; printf first";
        TestAttempt listing = TestAttempt.of(shell(script).setSecrets(List.of("TOKEN")));
        TestAttempt other = TestAttempt.of(shell(script));

        handler.run(listing);
        handler.run(other);

        assertThat(listing.log()).isEqualTo("[***]\n***\r ***\n26\nfirst");
        assertThat(other.log()).isEqualTo("[]\n\n0\nfirst");
        TestAttempt erring = TestAttempt.of(shell("printf 'x%s' \"$TOKEN\" >&2").setSecrets(List.of("TOKEN")));
        handler.run(erring);
        assertThat(erring.log()).isEqualTo("x***");
        Files.delete(file);
        assertThat(handler.run(listing).completion().failure())
                .contains("the file of the secret 'TOKEN' does not exist");
        assertThatThrownBy(() -> new NodeSecrets(Map.of("TOKEN", Path.of("s3cret"))))
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void aMaskHidesTheSameHoweverItsInputIsDivided() {
        Random random = new Random(1);
        for (int trial = 0; trial < 2000; trial++) {
            List<String> secrets = List.of(word(random, 2 + random.nextInt(4)), word(random, 2 + random.nextInt(4)));
            String text = word(random, 40);

            String shown = masked(secrets, text, () -> 1 + random.nextInt(6));

            assertThat(shown).isEqualTo(masked(secrets, text, text::length)).doesNotContain(secrets);
            assertThat(masked(List.of("abcd"), text, () -> 1)).isEqualTo(text);
        }
    }

    @Test
    void theWrapperGoesFirstAndTheCommandLearnsItsClaimsAndItsGang() {
        TestAttempt attempt = TestAttempt.of(shell("env")
                .setCores(3)
                .setMemoryMb(70)
                .setTasks(2)
                .setGang(true)
                .setBatch("b")
                .setQueue("q"));

        handler(false, Map.of(), List.of("env", "WRAPPED=yes")).run(attempt);

        assertThat(attempt.log().lines())
                .contains(
                        "WRAPPED=yes",
                        "EVENKEEL_JOB_CORES=3",
                        "EVENKEEL_JOB_MEMORY_MB=70",
                        "EVENKEEL_JOB_TASKS=2",
                        "EVENKEEL_JOB_BATCH=b",
                        "EVENKEEL_JOB_QUEUE=q",
                        "RANK=0",
                        "WORLD_SIZE=2",
                        "MASTER_ADDR=first.example")
                .anyMatch(line -> line.matches("MASTER_PORT=2\\d{4}"));
    }

    @Test
    void aProgramMayBeNamedInAnyWayThatLeadsToTheSameFile() throws IOException {
        String path = Programs.find("env").orElseThrow().toString();
        Path namesake = Files.copy(Path.of(path), folder.resolve("env"), StandardCopyOption.COPY_ATTRIBUTES);

        assertThat(TestAttempt.commands(CommandLimits.STRICT, path).programs()).contains("env", path);
        assertThat(TestAttempt.commands(CommandLimits.STRICT, "env").programs()).contains("env", path);
        assertThat(TestAttempt.commands(CommandLimits.STRICT, namesake.toString())
                        .programs())
                .containsExactly(namesake.toString());
    }

    private CommandHandler handler(boolean enforces, Map<String, Path> secrets, List<String> wrapper) {
        return new CommandHandler(
                List.of("sh"),
                new CommandLimits(Set.of(), Optional.empty(), enforces),
                new NodeSecrets(secrets),
                new Environment(wrapper, Set.of(), NodeDevices.NONE),
                new AttemptDirectories(Optional.empty(), false),
                launcher);
    }

    private static Job.Builder shell(String... script) {
        return Job.newBuilder()
                .setId("j")
                .setType("command")
                .setArgs(Stream.concat(Stream.of("sh", "-c"), Stream.of(script)).toList());
    }

    private static String word(Random random, int length) {
        return random.ints(length, 'a', 'd').mapToObj(Character::toString).collect(joining());
    }

    private static String masked(List<String> secrets, String text, IntSupplier chunkSize) {
        ByteArrayOutputStream shown = new ByteArrayOutputStream();
        Mask mask = new Mask(secrets, (chunk, length) -> shown.write(chunk, 0, length));
        for (int from = 0; from < text.length(); ) {
            byte[] chunk = text.substring(from, Math.min(text.length(), from + chunkSize.getAsInt()))
                    .getBytes(UTF_8);
            mask.append(chunk, chunk.length);
            from += chunk.length;
        }
        mask.finish();
        return shown.toString(UTF_8);
    }
}
