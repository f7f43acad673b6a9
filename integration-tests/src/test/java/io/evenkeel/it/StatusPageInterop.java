package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.JobStatus;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.gateway.http.Endpoint;
import io.evenkeel.internal.gateway.http.HttpApi;
import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.node.LoadSource;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/**
 * The status page in headless Chromium, behind a token: directly, through a proxy, and on a standby over HTTPS. The
 * steps and their checks are in {@code src/test/node/status-page}. The README's picture goes to
 * {@code target/status-page}, and with the environment variable {@code STATUS_PAGE_PICTURES} so does each view at a
 * desktop's width and a phone's.
 */
class StatusPageInterop {
    private static final String TOKEN = "s3cret";

    /** One for each visit, since one cannot be shared between threads. */
    private final List<Programs> browsers = new CopyOnWriteArrayList<>();

    @RegisterExtension
    final AfterEachCallback closeBrowsers = context -> browsers.forEach(programs -> programs.afterEach(context));

    /**
     * These spend most of their time waiting for jobs and refreshes, so they run side by side, each on its own pool.
     */
    @TestFactory
    List<DynamicTest> visits(@TempDir Path folder) {
        return List.of(
                started("a user opens a failed job, reads its output and retries it", this::mend),
                started(
                        "behind a proxy, it is right about failures, output, filters and outages",
                        this::visitBehindAProxy),
                started("on a standby over HTTPS, each role has its own actions", () -> visitAStandby(folder)));
    }

    private static DynamicTest started(String name, Visit visit) {
        FutureTask<Boolean> outcome = new FutureTask<>(() -> {
            visit.run();
            return true;
        });
        new Thread(outcome, name).start();
        return DynamicTest.dynamicTest(name, outcome::get);
    }

    private void mend() throws Exception {
        try (TestPool test = new TestPool()) {
            for (int cores : List.of(2, 4, 6, 8)) {
                test.add(
                        "server-" + cores,
                        worker -> worker.cores(cores)
                                .label("zone", cores < 5 ? "east" : "west")
                                .allowCommand("sh"));
            }

            visit(test, "mend.js");

            assertThat(test.client.status("index").map(JobStatus::state)).contains(JobState.FAILED);
            assertThat(test.api.get("/v1/batches/nightly").get("succeeded").asInt())
                    .isEqualTo(27);
        }
    }

    private void visitBehindAProxy() throws Exception {
        try (FeedBench bench = new FeedBench(TestKafka.newPool());
                TestPool test = new TestPool(bench.pool, gateway -> gateway.feed(Feed.of(bench.in, "echo")))) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            addNodes(test);
            bench.send(0, "bad");
            FeedBench.eventually(() ->
                    assertThat(test.api.get("/v1/totals").get("failed").asInt()).isOne());

            visit(test, "behind-proxy.js");
        }
    }

    private void visitAStandby(Path folder) throws Exception {
        TestCertificate certificate = TestCertificate.in(folder);
        Endpoint secure = new Endpoint(
                "127.0.0.1",
                0,
                Optional.of(TOKEN),
                Optional.of(Secrets.serverTls(certificate.keyStore(), TestCertificate.PASSWORD)),
                Optional.of(new OneOfEachRole()));
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 1, (short) 1), new NewTopic(bench.out, 1, (short) 1));
            UnaryOperator<Gateway.Builder> feeds = gateway -> gateway.feed(Feed.of(bench.in, "nap"))
                    .feed(Feed.of(bench.out, "hold").direct().ordered());
            try (TestPool active = new TestPool(bench.pool, feeds)) {
                bench.awaitReady(active);
                try (TestPool standby = new TestPool(bench.pool, feeds);
                        HttpApi api = standby.serveAlso(secure)) {
                    standby.add("gone", worker -> worker);
                    standby.stopWorkers();
                    addNodes(active);
                    assertThat(active.api
                                    .send("POST", "/v1/feeds/" + bench.in + "/pause", "")
                                    .statusCode())
                            .isEqualTo(200);
                    bench.sendNumbers(0, 500, 10);
                    try (Producer<byte[], byte[]> producer = bench.connection.producer(Map.of())) {
                        producer.send(new ProducerRecord<>(bench.out, new byte[] {1}, new byte[] {1}))
                                .get();
                    }

                    browse(
                            "env",
                            "NODE_EXTRA_CA_CERTS=" + certificate.pem(),
                            "GATEWAY_CERTIFICATE=" + certificate.pem(),
                            "node",
                            "status-page/roles.js",
                            api.url(),
                            TOKEN,
                            pictures());
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void itStaysUsableWithAThousandNodesAndAHundredThousandJobs() throws Exception {
        List<HostedNode> nodes = IntStream.range(0, 1000)
                .mapToObj(i -> HostedNode.of("n" + i, LoadSource.fixed(8, 1, i % 8)))
                .toList();
        try (TestPool test = new TestPool()) {
            test.add("worker", worker -> worker);
            test.client.submit(IntStream.range(1, 100_000)
                    .mapToObj(i -> TestPool.job("tile-" + i, "render", 1)
                            .setBatch("survey")
                            .build())
                    .toList());
            try (NodeRunner runner = NodeRunner.start(new Connection(test.pool), nodes)) {
                test.api.awaitNodes(1001);
                test.client.submit(
                        TestPool.job("last", "sleep", 1).setBatch("survey").build());
                test.awaitState("last", JobState.SUCCEEDED);

                visit(test, "large.js");
            }
        }
    }

    private static void addNodes(TestPool test) {
        JobHandler hold = JobHandler.of("hold", attempt -> {
            new CountDownLatch(1).await();
            return Completion.succeeded();
        });
        JobHandler nap = JobHandler.of("nap", attempt -> {
            Thread.sleep(1000);
            return Completion.succeeded();
        });
        test.start("b", worker -> worker.cores(2).label("zone", "b").allowCommand("sh"));
        test.add(
                "a",
                worker -> worker.cores(6)
                        .label("zone", "a")
                        .allowCommand("sh")
                        .handler(FeedBench.ECHO)
                        .handler(hold)
                        .handler(nap));
    }

    private void browse(Object... command) throws IOException, InterruptedException {
        Programs programs = new Programs();
        browsers.add(programs);
        programs.run(Programs.NODE, "", command);
    }

    private static Path pictures() throws IOException {
        return Files.createDirectories(Path.of("target", "status-page").toAbsolutePath());
    }

    private interface Visit {
        void run() throws Exception;
    }

    /** The users whom {@code roles.js} describes. */
    private static final class OneOfEachRole implements UserDirectory {
        @Override
        public Optional<User> find(String tokenSha256) {
            return Stream.of(Role.values())
                    .filter(role ->
                            Tokens.sha256("token-of-" + States.name(role)).equals(tokenSha256))
                    .findFirst()
                    .map(role -> new User(
                            Optional.of("the-" + States.name(role)),
                            role,
                            role == Role.USER ? Set.of("reports") : Set.of()));
        }

        @Override
        public void refresh() {}

        @Override
        public boolean isStale() {
            return false;
        }
    }

    private void visit(TestPool test, String script) throws Exception {
        try (HttpApi guarded =
                test.serveAlso(new Endpoint("127.0.0.1", 0, Optional.of(TOKEN), Optional.empty(), Optional.empty()))) {
            browse("node", "status-page/" + script, guarded.url(), TOKEN, pictures(), test.api.url());
        }
    }
}
