package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.client.Requests;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** One gateway process with a heap of 256 MiB, which exits if that runs out, and no nodes. */
class HostileInputIT {
    private static final Pool POOL = TestKafka.newPool();
    private static final String WORDY = "{\"type\":\"t\",\"args\":[" + "\"a\",".repeat(15_999) + "\"a\"]}";

    private static ChildProcess gateway;
    private static Api api;

    private record Answer(int status, String head, String body) {
        void assertProblem(int expected, String detail) {
            assertThat(status).as(body).isEqualTo(expected);
            assertThat(head).contains("application/problem+json");
            assertThat(Json.parse(utf8(body)).get("detail").asText())
                    .contains(detail)
                    .doesNotContain("Exception", "java.");
        }
    }

    @BeforeAll
    static void start() {
        gateway = ChildProcess.start(
                Path.of("target", "process-logs"),
                "gateway",
                new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx256m",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Main.class.getName(),
                        "gateway",
                        "--port",
                        "0",
                        "--bootstrap-servers",
                        POOL.bootstrapServers(),
                        "--pool",
                        POOL.name()));
        api = new Api(gateway.address()).awaitReady();
    }

    @AfterAll
    static void stop() {
        gateway.kill();
    }

    @AfterEach
    void itIsStillWell() {
        assertThat(gateway.process().isAlive()).as(gateway.out()).isTrue();
        assertThat(gateway.err()).doesNotContain("\tat ");
        api.awaitReady();
    }

    @Test
    void aRecordThatSwellsIsSetAside() {
        TestKafka.send(POOL, Topic.JOBS, "{\"type\":\"t\",\"payload\":[" + "1e9999,".repeat(120_000) + "1]}");

        await().atMost(Processes.PATIENCE)
                .untilAsserted(() -> assertThat(TestKafka.values(POOL, Topic.DEAD_LETTERS))
                        .singleElement()
                        .satisfies(letter -> assertThat(letter.getReason()).contains("field 'payload'")));
    }

    @Test
    void legalRequestsAreTakenUntilTheMemoryIsFullAndThenRefused() {
        byte[] huge = array(WORDY, 250);
        post(huge).assertProblem(413, "MiB of memory");
        List<CompletableFuture<Answer>> atOnce = IntStream.range(0, 3)
                .mapToObj(i -> CompletableFuture.supplyAsync(() -> post(huge), task -> Threads.start("post", task)))
                .toList();
        assertThat(atOnce)
                .allSatisfy(answer -> assertThat(answer.join().status()).isIn(413, 503));

        List<Answer> answers =
                Stream.generate(() -> post(array(WORDY, 30))).limit(4).toList();

        assertThat(answers.get(0).status()).isEqualTo(202);
        answers.get(3).assertProblem(429, "MiB of memory");
    }

    @Test
    void theClientCutsWhatOneRequestCouldNotHold() {
        Job wordy = JobJson.read(Json.parse(utf8(WORDY)));
        assertThat(Requests.of(Collections.nCopies(250, wordy)))
                .allSatisfy(body -> assertThat(body.size()).isLessThan(10));
    }

    @Test
    void stalledUploadsHoldUpNothing() throws IOException {
        List<Socket> stalled = new ArrayList<>();
        try {
            for (int i = 0; i < 300; i++) {
                stalled.add(connect());
                stalled.get(i)
                        .getOutputStream()
                        .write(utf8("POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n"
                                + "Expect: 100-continue\r\nContent-Length: 16000000\r\n\r\n"));
                // The gateway asks for the body once it has begun to wait for it.
                assertThat(new String(stalled.get(i).getInputStream().readNBytes(12), UTF_8))
                        .isEqualTo("HTTP/1.1 100");
                stalled.get(i).getOutputStream().write('[');
            }

            assertThat(api.status("/health/ready")).isEqualTo(200);
            assertThat(post(utf8("{\"type\": \"t\"}")).status()).isEqualTo(202);
        } finally {
            for (Socket socket : stalled) {
                socket.close();
            }
        }
    }

    @Test
    void gzipIsReadWithinTheSameLimit() throws IOException {
        byte[] job = gzip(utf8("{\"id\": \"zipped\", \"type\": \"t\"}"));

        assertThat(send("POST /v1/jobs", "Content-Encoding: gzip\r\n", job).status())
                .isEqualTo(202);
        assertThat(post(job).body()).contains("\"repeated\":1");
        post(Arrays.copyOf(job, job.length - 9)).assertProblem(400, "damaged or cut short");
        post(gzip(new byte[40 << 20])).assertProblem(413, "limit of 16 MiB");
        send("POST /v1/jobs", "Content-Encoding: br\r\n", job).assertProblem(415, "plain or gzip");
    }

    @Test
    void aMalformedUrlIsAProblemLikeAnyOther() {
        byte[] none = {};
        send("GET /v1/jobs/%zz", "", none).assertProblem(400, "malformed");
        send("DELETE /v1/jobs/%", "", none).assertProblem(400, "malformed");
        send("GET /v1/jobs?queue=%zz", "", none).assertProblem(400, "not percent-encoded");
        send("GET /v1/jobs/" + "a".repeat(9000), "", none).assertProblem(414, "limit of 8 KiB");
        send("GET /v1/jobs", "Cookie: " + "a".repeat(9000) + "\r\n", none).assertProblem(431, "limit of 8 KiB");
    }

    @Test
    void treesThatAreFarLargerThanTheirTextAreRefused() {
        for (String path : List.of("POST /v1/jobs", "POST /v1/jobs/lookup")) {
            for (String value : List.of("[" + "{},".repeat(5_000_000) + "1]", "\"" + "a".repeat(15_000_000) + "\"")) {
                send(path, "", utf8("{\"payload\": " + value + "}")).assertProblem(400, "in the field 'payload'");
            }
        }
    }

    @Test
    void everyRouteAnswersDamagedRequestsWithSuccessOrAProblem() {
        Random random = new Random(12);
        List<String> junk = List.of(
                "%",
                "%zz",
                "%00",
                "%ff",
                "%ud800",
                "%2F",
                "..",
                "/",
                ";",
                "?",
                "&",
                "=",
                "#",
                " ",
                "é",
                "\\",
                "-1",
                "\"",
                "{",
                "[",
                "1e99999",
                "\\u0000",
                "9".repeat(30),
                "a".repeat(300));
        UnaryOperator<String> damage = text -> new StringBuilder(text)
                .insert(random.nextInt(text.length() + 1), junk.get(random.nextInt(junk.size())))
                .toString();
        api.get("/openapi.json")
                .get("paths")
                .forEachEntry((path, methods) -> methods.forEachEntry((method, operation) -> {
                    String body = operation
                            .at("/requestBody/content/application~1json/example")
                            .toString();
                    for (int i = 0; i < 30; i++) {
                        String target = OpenApiIT.withExamples(path, operation);
                        boolean inBody = !body.isEmpty() && random.nextBoolean();
                        String line = method.toUpperCase(Locale.ROOT) + " " + (inBody ? target : damage.apply(target));

                        Answer answer = send(line, "", utf8(inBody ? damage.apply(body) : body));

                        assertThat(answer.status())
                                .as("%s: %s", line, answer.body())
                                .isNotIn(500, 503);
                        if (answer.status() >= 300) {
                            assertThat(answer.head()).as(line).contains("application/problem+json");
                            answer.assertProblem(answer.status(), " ");
                        }
                    }
                }));
    }

    private static Answer post(byte[] body) {
        return send("POST /v1/jobs", "", body);
    }

    /** A gateway that a busy machine starves says so of Kafka for a while, which is no verdict on the request. */
    private static Answer send(String line, String headers, byte[] body) {
        return await().atMost(Processes.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInSameThread()
                .until(
                        () -> sendOnce(line, headers, body),
                        answer -> !answer.body().contains("no answer from Kafka"));
    }

    /** By hand, since no client library would send these. HTTP/1.0 has the answer come in one piece. */
    private static Answer sendOnce(String line, String headers, byte[] body) {
        try (Socket socket = connect()) {
            socket.getOutputStream()
                    .write(utf8("%s HTTP/1.0\r\nHost: localhost\r\n%sContent-Length: %d\r\n\r\n"
                            .formatted(line, headers, body.length)));
            socket.getOutputStream().write(body);
            String[] parts = new String(socket.getInputStream().readAllBytes(), UTF_8).split("\r\n\r\n", 2);
            return new Answer(Integer.parseInt(parts[0].substring(9, 12)), parts[0], parts[1]);
        } catch (IOException e) {
            throw new UncheckedIOException(line, e);
        }
    }

    private static Socket connect() throws IOException {
        Socket socket = new Socket("127.0.0.1", URI.create(api.url()).getPort());
        socket.setSoTimeout(25_000);
        return socket;
    }

    private static byte[] array(String element, int count) {
        return utf8("[" + String.join(",", Collections.nCopies(count, element)) + "]");
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
            out.write(bytes);
        }
        return packed.toByteArray();
    }

    private static byte[] utf8(String text) {
        return text.getBytes(UTF_8);
    }
}
