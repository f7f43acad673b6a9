package io.evenkeel.internal.executor.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Environment;
import io.evenkeel.internal.executor.handlers.NodeDevices;
import io.evenkeel.internal.executor.handlers.TestAttempt;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real programs, written for the shell. Each job's id says what its program is to do. */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ProcessHandlerTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final String PROGRAM = """
            echo $$ >> pids
            [ -e broken ] && echo 'no such model' >&2 && exit 3
            while [ -e loading ]; do sleep 0.02; done
            answer() { printf '{"outcome": "succeeded", "reply": "%s"}\\n' "$1"; }
            while IFS= read -r line; do
              id=${line#*:\\"}; id=${id%%\\"*}
              case $id in
                echo) printf '%s\\n' "$line" >&2; echo '{"level": "info"}'; answer "" ;;
                die) echo 'out of luck' >&2; exit 7 ;;
                hang) sleep 300 & echo $! >> pids; touch hanging; wait ;;
                flood) head -c 20000000 /dev/zero >&2; head -c 20000000 /dev/zero; echo; answer flood ;;
                twice) answer first; sleep 0.1; answer second ;;
                stale) echo '{"job": "other", "outcome": "failed"}'; answer stale ;;
                last) answer last; exit ;;
                garbled) echo "{'outcome': 'succeeded'}" ;;
                long) printf '{"reply": "'; cat /dev/zero ;;
                *) answer "$id $$ $CUDA_VISIBLE_DEVICES" ;;
              esac
            done
            """;

    private final Launcher launcher = new Launcher(Duration.ZERO);
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private ProcessHandler handler;

    @TempDir
    Path folder;

    @BeforeEach
    void start() {
        handler = handler(2, ProcessHandler.IDLE_LIMIT);
    }

    @AfterEach
    void nothingIsLeftBehind() throws IOException {
        threads.shutdownNow();
        handler.close();
        assertThat(pids()).isNotEmpty().noneMatch(ProcessHandlerTest::isAlive);
        launcher.close();
    }

    @Test
    void oneProgramServesManyAttemptsAndItsOtherLinesAreLogged() throws IOException {
        FeedRecord record = TestAttempt.record("é\u2028")
                .setKey(ByteBuffer.wrap(new byte[] {-1}))
                .setHeaders(List.of(FeedHeader.newBuilder().setName("h").build()))
                .build();
        TestAttempt attempt = TestAttempt.of(job("echo").setArgs(List.of("a")).setRecord(record));

        assertThat(handler.run(attempt).completion().reply()).contains(ByteBuffer.allocate(0));
        IntStream.range(0, 50).forEach(index -> assertThat(replyTo("j" + index)).startsWith("j" + index + " "));

        assertThat(attempt.log().lines()).containsExactlyInAnyOrder("{\"level\": \"info\"}", """
                {"job":"echo","task":0,"attempt":2,"args":["a"],"payload":null,"record":{"topic":"orders",\
                "partition":2,"offset":7,"timestamp":-1,"keyBase64":"/w==","value":"\\u00E9\\u2028",\
                "headers":[{"name":"h","value":null}]}}""");
        assertThat(pids()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "die     | true  | its program ended without an answer: exit status 7, after 'out of luck'",
                "garbled | true  | its program's answer is malformed: not valid JSON at line 1, column 2",
                "long    | false | its program's answer is too long: the limit is 2097152 bytes"
            })
    void aProgramThatBreaksFailsOnlyThatAttempt(String id, boolean retriable, String reason) throws IOException {
        Completion completion = handler.run(TestAttempt.of(job(id))).completion();

        assertThat(completion.failure().orElseThrow()).startsWith(reason);
        assertThat(completion.isRetriable()).isEqualTo(retriable);
        assertThat(replyTo("next")).startsWith("next ");
        assertThat(pids()).hasSize(2);
    }

    @Test
    void noAnswerPassesForThatOfAnotherAttempt() {
        assertThat(Stream.of("twice", "a", "stale", "b", "last", "c", "flood", "d")
                        .map(id -> replyTo(id).split(" ")[0]))
                .containsExactly("first", "a", "stale", "b", "last", "c", "flood", "d");
    }

    @Test
    void aSilentProgramIsNamedAsSuchAndAnInterruptionEndsItWithItsChildren() throws Exception {
        TestAttempt attempt = TestAttempt.of(job("hang"));

        Ending ending = interruptWhen(
                attempt,
                () -> attempt.log().contains("flush its standard output") && Files.exists(folder.resolve("hanging")));

        assertThat(ending.declined()).isFalse();
        assertThat(ending.timedOutAfter(9000))
                .startsWith("timed out after 9s; ")
                .contains("flush");
        assertThat(pids()).hasSize(2).noneMatch(ProcessHandlerTest::isAlive);
        assertThat(replyTo("next")).startsWith("next ");
    }

    @Test
    void aProgramThatIsStillLoadingOutlivesTheAttemptThatStartedIt() throws Exception {
        Path loading = Files.createFile(folder.resolve("loading"));

        assertThat(interruptWhen(TestAttempt.of(job("early")), () -> Files.exists(folder.resolve("pids")))
                        .declined())
                .isTrue();

        Files.delete(loading);
        assertThat(replyTo("next")).startsWith("next ");
        assertThat(pids()).hasSize(1);
    }

    @Test
    void aProgramThatCannotStartUsesUpNoAttemptAndIsTriedAgainLater() throws IOException {
        Path broken = Files.createFile(folder.resolve("broken"));

        Ending ending = handler.run(TestAttempt.of(job("j")));

        assertThat(ending.declined()).isTrue();
        assertThat(ending.completion().failure())
                .contains("its handler is down: its program cannot start: exit status 3, after 'no such model'");
        assertThat(pids()).hasSizeLessThanOrEqualTo(3);
        Files.delete(broken);
        await().atMost(PATIENCE).until(() -> handler.outage().isEmpty());
        assertThat(replyTo("next")).startsWith("next ");
    }

    @Test
    void manyAttemptsShareNoMoreProgramsThanTheLimit() throws Exception {
        List<Future<String>> replies = threads.invokeAll(IntStream.range(0, 60)
                .<Callable<String>>mapToObj(index -> () -> replyTo("j" + index))
                .toList());

        for (int index = 0; index < replies.size(); index++) {
            assertThat(replies.get(index).get()).startsWith("j" + index + " ");
        }
        assertThat(pids()).hasSizeLessThanOrEqualTo(2);
    }

    @Test
    void aProgramKeepsItsGpuUntilOtherWorkIsToHaveIt() {
        String[] first = replyTo(onGpu(0)).split(" ");
        String[] second = replyTo(onGpu(1)).split(" ");

        assertThat(List.of(first[2], second[2])).containsExactly("0", "1");
        assertThat(replyTo(onGpu(0)).split(" ")).isEqualTo(first);
        handler.vacate(onGpu(0));
        assertThat(Stream.of(first[1], second[1]).map(ProcessHandlerTest::isAlive))
                .containsExactly(false, true);
        assertThat(replyTo("a").split(" ")).as("without a GPU").hasSize(2);
        assertThat(replyTo(onGpu(0))).as("in the place of an idle program").endsWith(" 0");
    }

    @Test
    void anIdleProgramIsStopped() {
        handler = handler(1, Duration.ofMillis(200));
        String pid = replyTo("a").split(" ")[1];

        await().atMost(PATIENCE).until(() -> !isAlive(pid));
        assertThat(replyTo("b")).startsWith("b ");
    }

    private ProcessHandler handler(int limit, Duration idleLimit) {
        NodeDevices devices = new NodeDevices(Map.of("gpu", new NodeDevices.Range(0, 2)), Optional.empty());
        return new ProcessHandler(
                new ProcessHandler.Settings("t", List.of("sh", "-c", PROGRAM), limit, Optional.of(folder), idleLimit),
                new Environment(List.of(), Set.of(), devices),
                launcher);
    }

    private Ending interruptWhen(TestAttempt attempt, Callable<Boolean> condition) throws Exception {
        FutureTask<Ending> running = new FutureTask<>(() -> handler.run(attempt));
        Thread thread = new Thread(running);
        thread.start();
        await().atMost(PATIENCE).until(condition);
        thread.interrupt();
        return running.get();
    }

    private String replyTo(String id) {
        return replyTo(TestAttempt.of(job(id)));
    }

    private String replyTo(TestAttempt attempt) {
        Completion completion = handler.run(attempt).completion();
        assertThat(completion.failure()).isEmpty();
        return UTF_8.decode(completion.reply().orElseThrow()).toString();
    }

    private static TestAttempt onGpu(int index) {
        return new TestAttempt(
                job("gpu").setResources(Map.of("gpu", 1.0)).build(),
                Map.of("gpu", List.of(index)),
                new ByteArrayOutputStream());
    }

    /** Its request is longer than a pipe holds. */
    private static Job.Builder job(String id) {
        return Job.newBuilder()
                .setId(id)
                .setType("t")
                .setRecord(TestAttempt.record(id.equals("next") ? "x".repeat(70_000) : "")
                        .build());
    }

    private List<String> pids() throws IOException {
        return Files.readAllLines(folder.resolve("pids"));
    }

    /** A zombie has no command. */
    private static boolean isAlive(String pid) {
        return ProcessHandle.of(Long.parseLong(pid))
                .flatMap(process -> process.info().command())
                .isPresent();
    }
}
