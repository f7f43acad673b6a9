package io.evenkeel.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GatewayHttpTest {
    private HttpServer server;
    private GatewayHttp http;

    @BeforeEach
    void serve() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.start();
        http = new GatewayHttp("localhost:" + server.getAddress().getPort());
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    void aRefusedPostKeepsItsDetail() {
        server.createContext(
                "/",
                exchange -> answer(
                        exchange, 401, new String(exchange.getRequestBody().readAllBytes(), UTF_8)));

        assertThatThrownBy(() -> http.send("POST", "/", Json.object().put("detail", "Zoë")))
                .hasMessage("Zoë");
    }

    @Test
    void ofSeveralGatewaysItTakesOneThatAnswersAndStaysWithIt() throws IOException {
        AtomicInteger refused = new AtomicInteger();
        server.createContext("/down", exchange -> {
            refused.incrementAndGet();
            answer(exchange, 503, "{}");
        });
        server.createContext("/up", exchange -> answer(exchange, 200, "7"));
        String dead;
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            dead = "localhost:" + socket.getLocalPort();
        }
        String live = "localhost:" + server.getAddress().getPort();
        GatewayHttp several = new GatewayHttp("%s, %s/down,%2$s/up".formatted(dead, live));

        assertThat(List.of(several.get("/"), several.get("/"))).allMatch(answer -> answer.asInt() == 7);
        assertThat(refused).hasValue(1);
        assertThatThrownBy(() -> new GatewayHttp(dead + "," + dead + "/b").get("/"))
                .hasMessageContainingAll("no answer", dead + "/b");
    }

    @Test
    void aRedirectIsNotFollowed() {
        server.createContext("/there", exchange -> answer(exchange, 200, "{}"));
        server.createContext("/here", exchange -> {
            exchange.getResponseHeaders().add("Location", "/there");
            answer(exchange, 302, "{}");
        });

        assertThatThrownBy(() -> http.get("/here")).hasMessageEndingWith("answered 302");
    }

    @Test
    void aResponseThatIsCutShortIsNoAnswer() {
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(200, 100);
            exchange.getResponseBody().write('1');
            exchange.getResponseBody().flush();
            throw new IOException("the server closes the connection");
        });

        assertThatThrownBy(() -> http.get("/")).hasMessageStartingWith("no answer");
    }

    @Test
    void anInterruptionEndsTheWaitForAnAnswer() {
        Thread caller = Thread.currentThread();
        server.createContext("/", exchange -> caller.interrupt());

        Throwable failure = catchThrowable(() -> http.get("/"));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(failure).hasMessageStartingWith("interrupted");
    }

    private static void answer(HttpExchange exchange, int status, String body) throws IOException {
        try (exchange) {
            byte[] bytes = body.getBytes(UTF_8);
            exchange.sendResponseHeaders(status, bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }
}
