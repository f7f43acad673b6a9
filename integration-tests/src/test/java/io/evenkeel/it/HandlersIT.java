package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Handlers outside the JVM, and the controls on commands, in whole pools. */
@EnabledOnOs(OS.LINUX)
class HandlersIT {
    private final FeedBench bench = new FeedBench(TestKafka.newPool());

    @TempDir
    Path folder;

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void workWaitsForAServerThatIsDownAndForItsRetryAfter() throws Exception {
        InetSocketAddress address = new InetSocketAddress("127.0.0.1", ChildProcess.freePort());
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        Feed feed = bench.feed.direct().ordered().maxAttempts(2).backoff(Duration.ZERO, Duration.ZERO);
        Queue<Long> busyTimes = new ConcurrentLinkedQueue<>();
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(feed))) {
            HttpServer first = echoServer(address, busyTimes);
            live.add(
                    "a",
                    worker -> worker.cores(2).httpHandler("echo", URI.create("http://127.0.0.1:" + address.getPort())));
            bench.sendNumbers(0, 50, 5);
            bench.awaitNumbers(50);

            first.stop(0);
            bench.sendNumbers(50, 100, 5);
            live.client.submit(TestPool.job("j", "echo", 0)
                    .setPayload("hello")
                    .setMaxAttempts(1)
                    .build());
            bench.awaitReason(live, "the handler on node 'a' is down: the server at 127.0.0.1");
            FeedBench.eventually(
                    () -> assertThat(live.api.get("/v1/jobs/j").path("reason").asText())
                            .contains("the handler for 'echo' is down"));
            FeedBench.eventually(() -> assertThat(live.run("nodes").out()).contains("cannot be reached"));
            FeedBench.runJob(live, "of another type");

            HttpServer second = echoServer(address, busyTimes);
            try {
                bench.awaitNumbers(100);
                assertThat(live.client.await("j", Processes.PATIENCE).output()).contains("hello");
                bench.send(0, "busy");
                bench.awaitReply("busy");
                assertThat(busyTimes).hasSize(2);
                assertThat(-busyTimes.remove() + busyTimes.remove()).isGreaterThanOrEqualTo(1990);
                assertThat(bench.reasons()).isEmpty();
            } finally {
                second.stop(0);
            }
        }
    }

    @Test
    void aFeedOfJobsGivesEachProgramOneGpuAndSurvivesItsCrashesAndHangs() throws IOException {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        String program = """
                echo $$ >> pids
                while read -r line; do
                  case $line in
                    *'"value":"die"'*) exit 9 ;;
                    *'"value":"hang"'*) sleep 300 ;;
                  esac
                  echo "{\\"outcome\\": \\"succeeded\\", \\"reply\\": \\"$$ $CUDA_VISIBLE_DEVICES\\"}"
                done""";
        Feed feed = bench.feed.resource("gpu", 1).maxAttempts(1).timeout(Duration.ofSeconds(5));
        try (TestPool live = new TestPool(bench.pool, gateway -> gateway.feed(feed))) {
            live.add(
                    "a",
                    worker -> worker.cores(8)
                            .resource("gpu", 2)
                            .workDir(folder)
                            .processHandler("echo", List.of("sh", "-c", program)));
            bench.send(0, "die", "hang");
            bench.sendNumbers(0, 30, 30);

            FeedBench.eventually(() -> assertThat(bench.reasons())
                    .satisfiesExactlyInAnyOrder(
                            reason -> assertThat(reason).contains("exit status 9"),
                            reason -> assertThat(reason).contains("timed out after 5s")));
            FeedBench.eventually(() -> assertThat(bench.values(bench.out)).hasSize(30));
            assertThat(bench.values(bench.out).stream().distinct())
                    .allMatch(reply -> reply.matches("\\d+ [01]"))
                    .extracting(reply -> reply.split(" ")[0])
                    .doesNotHaveDuplicates();
        }
        assertThat(Files.readAllLines(folder.resolve("pids")))
                .hasSizeLessThanOrEqualTo(4)
                .noneMatch(HandlersIT::isAlive);
    }

    @Test
    void aNodeKeepsItsSecretsEnforcesMemoryAndTakesItsProcessesAlongWhenItIsKilled() throws IOException {
        try (TestPool live = new TestPool(bench.pool)) {
            ChildProcess node = startNode(
                    "--allow-command=sh",
                    "--work-dir=" + folder,
                    "--enforce-memory",
                    "--pass-env=PASSED",
                    "--wrapper=env 'WRAPPED=a b'",
                    "--secret=TOKEN=" + Files.writeString(folder.resolve("token"), "s3cret-value\n"),
                    "--handler=idle=process:sh -c 'echo $$ >> pids; read -r line; touch asked; exec sleep 300'");
            try {
                assertKeepsSecrets(live, node);
                assertEnforcesMemory(live);

                live.client.submit(TestPool.job("asked", "idle", 0).build());
                live.run(
                        "run",
                        "--detach",
                        "--",
                        "sh",
                        "-c",
                        "trap '' TERM; setsid sleep 300 & printf '%s\\n' $! $$ >> pids; touch began; wait");
                FeedBench.eventually(() ->
                        assertThat(List.of("asked", "began")).allMatch(name -> Files.exists(folder.resolve(name))));
                node.process().destroyForcibly();
                FeedBench.eventually(() -> assertThat(Files.readAllLines(folder.resolve("pids")))
                        .hasSize(3)
                        .noneMatch(HandlersIT::isAlive));
            } finally {
                node.kill();
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "--handler=resize | --handler must be TYPE=",
                "--handler=t=python3 s3cret.py | must start with http:// or process:",
                "--handler=t=https://127.0.0.1:1/s3cret | must start with http://",
                "--handler=t=http://me:s3cret@127.0.0.1:1/ | no user or password",
                "--handler=t=http://127.0.0.1:1/a s3cret | illegal character in path",
                "--handler=a=process:sh -c 1,2,b=process: | the handler 'b' names no program",
                "--handler=t=process:/no/such | there is no such program",
                "--handler-processes=t=2 | no process handler",
                "--secret=TOKEN=s3cret | the file of the secret 'TOKEN' does not exist",
                "--pass-env=TOKEN=s3cret | it is not a variable's name",
                "--wrapper=/no/such | cannot use the wrapper"
            })
    void aBadOptionIsRefusedWithoutRepeatingWhatMayBeSecret(String option, String complaint) {
        assertThat(CommandResult.of(
                                "node",
                                "--id=a",
                                "--metrics-port=0",
                                "--bootstrap-servers",
                                bench.pool.bootstrapServers(),
                                option)
                        .complaint())
                .contains(complaint)
                .doesNotContain("s3cret");
    }

    @Test
    void dollarSignsInAVariableOrAConfigFileStayAsTheyAre() {
        String program = "/no/$a/$$/${HOME}/$${b}";

        assertThat(CommandResult.with(
                                Map.of("EVENKEEL_WRAPPER", program),
                                "node",
                                "--id=a",
                                "--metrics-port=0",
                                "--bootstrap-servers",
                                bench.pool.bootstrapServers())
                        .complaint())
                .contains(program);
    }

    private void assertKeepsSecrets(TestPool live, ChildProcess node) {
        assertThat(live.run(
                                "run",
                                "--id=hidden",
                                "--secrets=TOKEN",
                                "--",
                                "sh",
                                "-c",
                                "echo $TOKEN ${#TOKEN} $PASSED $CUDA_DEVICE_ORDER $WRAPPED ${KEPT-none}")
                        .out())
                .isEqualTo("*** 12 passed PCI_BUS_ID a b none\n");
        assertThat(Stream.of(
                                Topic.JOBS,
                                Topic.LEDGER,
                                Topic.ASSIGNMENTS,
                                Topic.REPORTS,
                                Topic.RESULTS,
                                Topic.OUTPUT,
                                Topic.HEARTBEATS)
                        .flatMap(topic -> TopicDump.records(bench.connection, topic.in(bench.pool)).stream())
                        .filter(record -> record.value() != null)
                        .map(record -> new String(record.value(), UTF_8)))
                .anyMatch(value -> value.contains("TOKEN"))
                .noneMatch(value -> value.contains("s3cret"));
        assertThat(node.err()).doesNotContain("s3cret");
    }

    private static void assertEnforcesMemory(TestPool live) {
        CommandResult greedy = live.run(
                "run",
                "--id=greedy",
                "--memory-mb=10",
                "--max-attempts=3",
                "--",
                "sh",
                "-c",
                "x=$(head -c 40000000 /dev/zero | tr '\\0' x); sleep 300; :");
        assertThat(greedy.err()).containsPattern("killed: it used \\d+ MiB of memory, and its memoryMb is 10");
        assertThat(live.client.detail("greedy").attempts()).singleElement().satisfies(attempt -> {
            assertThat(attempt.peakMemoryMb().orElseThrow()).isGreaterThan(10);
            assertThat(attempt.cpuTime()).isPresent();
        });
    }

    private ChildProcess startNode(String... options) {
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "node",
                "--id=a",
                "--cores=4",
                "--metrics-port=0",
                "--bootstrap-servers=" + bench.pool.bootstrapServers(),
                "--pool=" + bench.pool.name());
        builder.command().addAll(List.of(options));
        builder.environment().putAll(Map.of("PASSED", "passed", "CUDA_DEVICE_ORDER", "PCI_BUS_ID", "KEPT", "kept"));
        return ChildProcess.start(Path.of("target", "process-logs"), "handlers-node", builder);
    }

    /** It asks for a wait of 2 s when it first sees the value {@code busy}, and notes each time that it does see it. */
    private static HttpServer echoServer(InetSocketAddress address, Queue<Long> busyTimes) throws IOException {
        HttpServer server = HttpServer.create(address, 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                byte[] body = exchange.getRequestBody().readAllBytes();
                boolean isBusy = new String(body, UTF_8).equals("busy")
                        && busyTimes.add(Monotonic.now())
                        && busyTimes.size() == 1;
                exchange.getResponseHeaders().add("Retry-After", "2");
                exchange.sendResponseHeaders(isBusy ? 429 : 200, body.length);
                exchange.getResponseBody().write(body);
            }
        });
        server.start();
        return server;
    }

    /** A zombie has no command. */
    private static boolean isAlive(String pid) {
        return ProcessHandle.of(Long.parseLong(pid))
                .flatMap(process -> process.info().command())
                .isPresent();
    }
}
