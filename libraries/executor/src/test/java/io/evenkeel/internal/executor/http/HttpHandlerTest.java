package io.evenkeel.internal.executor.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.TestAttempt;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A real server, which answers each request with the status that its body names. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpHandlerTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final String TRACE = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";

    private final List<Headers> requests = new CopyOnWriteArrayList<>();
    private final Set<Integer> clientPorts = ConcurrentHashMap.newKeySet();
    private HttpServer server;
    private HttpHandler handler;

    @BeforeEach
    void start() throws IOException {
        listen(0);
        handler = new HttpHandler(
                "t", URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/run?a=b"), "pool");
    }

    @AfterEach
    void stop() {
        handler.close();
        server.stop(0);
    }

    @ParameterizedTest
    @CsvSource({
        "404, true",
        "408, true",
        "409, true",
        "429, true",
        "500, true",
        "503, true",
        "400, false",
        "422, false",
        "307, false"
    })
    void theStatusDecidesWhetherAFailureIsRetried(int status, boolean retried) {
        TestAttempt attempt = attempt(TestAttempt.record(String.valueOf(status)));

        Ending ending = handler.run(attempt);

        assertThat(ending.completion().failure().orElseThrow()).startsWith("HTTP " + status);
        assertThat(ending.completion().isRetriable()).isEqualTo(retried);
        assertThat(ending.retryAfterMs()).isEqualTo(retried ? 7000 : 0);
        assertThat(attempt.log()).isEqualTo("body of " + status);
        assertThat(requests).hasSize(1);
    }

    @Test
    void theBodyIsTheReplyOrTheOutputAndConnectionsAreUsedAgain() {
        TestAttempt job =
                TestAttempt.of(Job.newBuilder().setId("j").setType("t").setPayload("200"));

        for (int count = 0; count < 20; count++) {
            assertThat(run("201").completion().reply()).contains(UTF_8.encode("body of 201"));
        }
        assertThat(run("204").completion().reply()).isEmpty();
        assertThat(handler.run(job).completion().failure()).isEmpty();

        assertThat(job.log()).isEqualTo("body of 200");
        assertThat(clientPorts).hasSizeLessThan(5);
    }

    @Test
    void keysAndHeadersStayData() {
        handler.run(attempt(TestAttempt.record("200")
                .setTimestamp(1000)
                .setKey(UTF_8.encode("Euro € 😀\r\nX-Evil: \"%"))
                .setHeaders(List.of(
                        header("traceparent", TRACE),
                        header("content-type", "text/plain\r\nX-Evil: 1"),
                        header("Host\n", "a&b=c")))));
        handler.run(attempt(TestAttempt.record("200")
                .setKey(ByteBuffer.wrap(new byte[] {-1}))
                .setHeaders(List.of(header("traceparent", TRACE + "\n"), header("Content-Type", "application/json")))));

        assertThat(requests.get(0))
                .containsEntry("Ce-specversion", List.of("1.0"))
                .containsEntry("Ce-id", List.of("j"))
                .containsEntry("Ce-source", List.of("/evenkeel/pool"))
                .containsEntry("Ce-type", List.of("t"))
                .containsEntry("Ce-time", List.of("1970-01-01T00:00:01Z"))
                .containsEntry("Ce-partitionkey", List.of("Euro%20%E2%82%AC%20%F0%9F%98%80%0D%0AX-Evil:%20%22%25"))
                .containsEntry("Traceparent", List.of(TRACE))
                .containsEntry("Content-type", List.of("application/octet-stream"))
                .doesNotContainKey("X-evil");
        assertThat(requests.get(0).getFirst("Evenkeel-Headers")).endsWith("&Host%0A=a%26b%3Dc");
        assertThat(requests.get(1))
                .containsEntry("Ce-partitionkey", List.of("/w=="))
                .containsEntry("Ce-keyencoding", List.of("base64"))
                .containsEntry("Content-type", List.of("application/json"))
                .doesNotContainKey("Traceparent");
    }

    @Test
    void aServerThatFloodsHangsOrHangsUpFailsOnlyThatAttempt() throws Exception {
        assertThat(run("flood").completion().failure().orElseThrow()).contains("beyond the limit");
        assertThat(run("drop").completion().isRetriable()).isTrue();

        int before = requests.size();
        FutureTask<Ending> hanging = new FutureTask<>(() -> run("hang"));
        Thread thread = new Thread(hanging);
        thread.start();
        await().atMost(PATIENCE).until(() -> requests.size() > before);
        thread.interrupt();

        assertThat(hanging.get().declined()).isFalse();
        assertThat(run("200").completion().failure()).isEmpty();
    }

    @Test
    void aSecondResponseNeverPassesForThatOfTheNextRequest() throws IOException {
        try (ServerSocket raw = new ServerSocket(0, 9, InetAddress.getLoopbackAddress());
                HttpHandler twice =
                        new HttpHandler("t", URI.create("http://127.0.0.1:" + raw.getLocalPort()), "pool")) {
            Threads.start("server", () -> answerTwice(raw));

            for (int count = 0; count < 3; count++) {
                assertThat(twice.run(attempt(TestAttempt.record("")))
                                .completion()
                                .reply())
                        .contains(UTF_8.encode("1"));
            }
        }
    }

    @Test
    void whileTheServerIsDownAttemptsAreDeclined() throws IOException {
        int port = server.getAddress().getPort();
        server.stop(0);

        assertThat(run("200").declined()).isTrue();
        assertThat(handler.outage().orElseThrow()).startsWith("the server at 127.0.0.1:" + port + " cannot be reached");

        listen(port);
        await().atMost(PATIENCE).until(() -> handler.outage().isEmpty());
        assertThat(run("200").completion().failure()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"0.5|500", "Thu, 01 Jan 1970 00:01:00 GMT|60000", "99999999999999999999|3600000", "-1|0", "soon|0"
            })
    void retryAfterIsSecondsOrADate(String header, long millis) {
        assertThat(Verdicts.waitMs(header, Instant.EPOCH)).isEqualTo(millis);
    }

    private void listen(int port) throws IOException {
        server = HttpServer.create(new InetSocketAddress("127.0.0.1", port), 0);
        server.createContext("/run", this::answer);
        server.start();
    }

    private void answer(HttpExchange exchange) throws IOException {
        String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        clientPorts.add(exchange.getRemoteAddress().getPort());
        requests.add(exchange.getRequestHeaders());
        if (body.equals("hang")) {
            return;
        }
        try (exchange) {
            exchange.getResponseHeaders().add("Retry-After", "7");
            exchange.getResponseHeaders().add("Location", "/run");
            if (body.equals("flood")) {
                exchange.sendResponseHeaders(200, 0);
                for (int megabytes = 0; megabytes < 1000; megabytes++) {
                    exchange.getResponseBody().write(new byte[1 << 20]);
                }
            } else if (body.equals("204")) {
                exchange.sendResponseHeaders(204, -1);
            } else if (!body.equals("drop")) {
                exchange.sendResponseHeaders(Integer.parseInt(body), 0);
                exchange.getResponseBody().write(("body of " + body).getBytes(UTF_8));
            }
        }
    }

    private static void answerTwice(ServerSocket server) {
        String head = "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n";
        while (!server.isClosed()) {
            try (Socket client = server.accept()) {
                if (client.getInputStream().read() >= 0) {
                    client.getOutputStream().write((head + "1" + head + "2").getBytes(UTF_8));
                    client.getInputStream().readAllBytes();
                }
            } catch (IOException closed) {
                // The next client is served, unless the test has ended.
            }
        }
    }

    private Ending run(String value) {
        return handler.run(attempt(TestAttempt.record(value)));
    }

    private static TestAttempt attempt(FeedRecord.Builder record) {
        return TestAttempt.of(Job.newBuilder().setId("j").setType("t").setRecord(record.build()));
    }

    private static FeedHeader header(String name, String value) {
        return FeedHeader.newBuilder()
                .setName(name)
                .setValue(UTF_8.encode(value))
                .build();
    }
}
