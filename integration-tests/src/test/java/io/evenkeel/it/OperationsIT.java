package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What an operator does with nodes from day to day. */
class OperationsIT {
    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    @Test
    void nodesAreDrainedAndStoppedAndTheirGoingIsShown() throws Exception {
        try (TestPool test = new TestPool()) {
            ChildProcess node = processes.start(
                    "node",
                    "--id",
                    "a",
                    "--cores",
                    2,
                    "--allow-command",
                    "sh",
                    "--pool",
                    test.pool.name(),
                    "--bootstrap-servers",
                    test.pool.bootstrapServers());
            test.add("b", worker -> worker.cores(1));
            Path gate = folder.resolve("gate");
            test.client.submit(TestPool.job("holds", "command", 0)
                    .setCores(2)
                    .setArgs(List.of("sh", "-c", "until [ -e " + gate + " ]; do sleep 0.05; done"))
                    .build());
            FeedBench.eventually(() -> assertThat(test.api.get("/v1/nodes").findValuesAsText("coresInUse"))
                    .containsExactly("2", "0"));
            assertThat(test.run("nodes", "--json").json().findValuesAsText("version"))
                    .hasSize(2)
                    .allMatch(version -> version.matches("\\d+\\.\\d+\\.\\d+.*"));

            assertThat(test.run("drain", "a", "misspelt").err()).contains("no live or drained node 'misspelt'");
            assertThat(test.api.get("/v1/nodes").findValuesAsText("drained")).containsOnly("false");
            String urls = "127.0.0.1:" + ChildProcess.freePort() + "," + test.api.url();
            CompletableFuture<CommandResult> drained = CompletableFuture.supplyAsync(
                    () -> test.run("drain", "a", "b", "--wait", "--url", urls), task -> new Thread(task).start());
            FeedBench.eventually(() -> assertThat(node.err()).contains("Node 'a' is drained"));
            FeedBench.eventually(() -> assertThat(test.api.get("/v1/nodes").findValuesAsText("idle"))
                    .containsExactly("false", "true"));
            assertThat(drained).isNotDone();
            Files.createFile(gate);
            assertThat(drained.get().out()).contains("'a' is idle", "'b' is idle");
            assertThat(test.client.status("holds").orElseThrow().state()).isEqualTo(JobState.SUCCEEDED);

            node.stop();
            assertThat(node.err()).contains("is draining before it stops", "has stopped");
            FeedBench.eventually(() ->
                    assertThat(test.run("nodes").out()).containsPattern("(?s)left lately.*\\na .*it was stopped"));
            assertThat(test.run("nodes", "--json").json()).hasSize(1);
        }
    }

    @Test
    void theScaleCountsOneKeyAsOneCoreAndManyAsTheirWorkAndLeavesOutAPausedFeed() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            try (TestPool test = new TestPool(
                    bench.pool,
                    gateway -> gateway.scaleTime(Duration.ofSeconds(2))
                            .feed(Feed.of(bench.in, "nap").direct().ordered()))) {
                test.add(
                        "a",
                        worker -> worker.cores(2).handler(JobHandler.of("nap", attempt -> {
                            Thread.sleep(100);
                            return Completion.succeeded();
                        })));
                bench.awaitReady(test);
                bench.sendNumbers(0, 5000, 1);
                FeedBench.eventually(() -> assertThat(test.api
                                .get("/v1/feeds")
                                .at("/0/endedPerSecond")
                                .asDouble())
                        .isPositive());
                FeedBench.eventually(
                        () -> assertThat(test.client.scale().coresWanted()).isOne());

                bench.sendNumbers(0, 5000, 20);
                FeedBench.eventually(
                        () -> assertThat(test.client.scale().nodesWanted()).isEqualTo(10));
                assertThat(test.server.metrics()).containsPattern("evenkeel_cores_wanted\\S* 20");

                test.client.feed(bench.in).pause();
                FeedBench.eventually(() -> assertThat(test.run("scale", "--json")
                                .json()
                                .path("coresWanted")
                                .asInt())
                        .isZero());
                assertThat(test.run("queue", "set", "slow", "--rate", "30/m").out())
                        .contains("30/m");
                assertThat(test.run("queue", "set", "slow", "--rate", "none", "--json")
                                .json()
                                .has("rate"))
                        .isFalse();
            }
        }
    }

    @Test
    void theBrokersControllerListensWhereItIsTold() throws IOException {
        int port = ChildProcess.freePort();
        processes.start("broker", "--port", 0, "--controller-port", port).address();

        try (Socket controller = new Socket(InetAddress.getLoopbackAddress(), port)) {
            assertThat(controller.isConnected()).isTrue();
        }
    }
}
