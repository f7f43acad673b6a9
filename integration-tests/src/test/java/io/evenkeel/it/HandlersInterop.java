package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.jobs.Words;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.worker.Worker;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The examples in Python and Node.js on a direct feed, and the documented wrapper. */
class HandlersInterop {
    private static final Path EXAMPLES =
            Path.of("..", "examples").toAbsolutePath().normalize();
    private static final int RECORDS = 120;
    private static final int KEYS = 8;

    @RegisterExtension
    final Programs programs = new Programs();

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"python3, python/process_handler.py", "node, node/process-handler.mjs"})
    void aProcessHandlerCountsWords(String interpreter, String script) {
        assertCountsWords(worker -> worker.processHandler(
                "echo", List.of(interpreter, EXAMPLES.resolve(script).toString())));
    }

    @Test
    void theHttpHandlerCountsWords() {
        int port = ChildProcess.freePort();
        programs.start(folder, "python3", EXAMPLES.resolve("python/http_handler.py"), port);

        assertCountsWords(worker -> worker.httpHandler("echo", URI.create("http://127.0.0.1:" + port + "/")));
    }

    @Test
    void theDocumentedBubblewrapHidesTheNodesFiles() throws Exception {
        List<String> wrapper = Words.split(Pattern.compile("--wrapper '(bwrap .*)'")
                .matcher(Files.readString(Path.of("../docs/commands.md")))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1));
        assumeTrue(
                programs.start(
                                        folder,
                                        Stream.concat(wrapper.stream(), Stream.of("/bin/true"))
                                                .toArray())
                                .exitStatus()
                        == 0,
                "this machine allows no namespaces");
        Path secret = Files.writeString(folder.resolve("token"), "s3cret");

        try (TestPool live = new TestPool()) {
            live.add(
                    "a",
                    worker -> worker.wrapper(wrapper)
                            .allowCommand("/bin/sh")
                            .secret("TOKEN", secret)
                            .processHandler(
                                    "wrapped",
                                    List.of(
                                            "/bin/sh",
                                            "-c",
                                            "while read -r line;" + " do echo '{\"outcome\": \"succeeded\","
                                                    + " \"reply\": '$$'}'; done")));
            CommandResult result = live.run(
                    "run",
                    "--secrets=TOKEN",
                    "--",
                    "/bin/sh",
                    "-c",
                    "echo ${#TOKEN}; test -e $0 || touch /usr/x 2> /dev/null || exit 5",
                    secret);
            live.client.submit(TestPool.job("j", "wrapped", 0).build());

            assertThat(result.out()).isEqualTo("6\n");
            assertThat(result.status()).isEqualTo(5);
            assertThat(live.client.await("j", Processes.PATIENCE).output())
                    .as("its process id in the sandbox")
                    .contains("2");
        }
    }

    /** The record with the number n has n words. So the first has no text, and the replies are the other numbers. */
    private static void assertCountsWords(UnaryOperator<Worker.Builder> handler) {
        try (FeedBench bench = new FeedBench(TestKafka.newPool());
                TestPool live = new TestPool(
                        bench.pool, gateway -> gateway.feed(bench.feed.direct().ordered()));
                Producer<byte[], byte[]> producer = bench.connection.producer()) {
            bench.create(new NewTopic(bench.in, 2, (short) 1));
            List.of("a", "b").forEach(id -> live.add(id, worker -> handler.apply(worker.cores(2))));
            for (int number = 0; number <= RECORDS; number++) {
                Connection.await(producer.send(new ProducerRecord<>(
                        bench.in,
                        ("clé" + number % KEYS).getBytes(UTF_8),
                        "mot é "
                                .repeat(number / 2)
                                .concat(number % 2 == 0 ? "" : "😀")
                                .getBytes(UTF_8))));
            }

            FeedBench.eventually(() -> assertThat(bench.values(bench.out)).hasSize(RECORDS));
            FeedBench.eventually(
                    () -> assertThat(bench.reasons()).singleElement().asString().contains("the record has no text"));
            Map<String, List<Integer>> byKey = TopicDump.records(bench.connection, bench.out).stream()
                    .collect(groupingBy(
                            reply -> new String(reply.key(), UTF_8), mapping(FeedBench::numberOf, toList())));
            assertThat(byKey)
                    .isEqualTo(IntStream.rangeClosed(1, RECORDS)
                            .boxed()
                            .collect(groupingBy(number -> "clé" + number % KEYS)));
        }
    }
}
