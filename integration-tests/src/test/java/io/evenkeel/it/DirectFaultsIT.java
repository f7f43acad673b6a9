package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.soak.ChildProcess;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A direct feed whose handler is a command, on nodes that are processes and that die or hang. */
class DirectFaultsIT {
    private static final int BATCH = 60;

    @RegisterExtension
    final Processes processes = new Processes();

    @Test
    void aNodeThatIsPausedOrKilledIsFencedAndEachRecordHasOneReplyInOrder() {
        try (FeedBench bench = new FeedBench(TestKafka.newPool())) {
            bench.create(new NewTopic(bench.in, 2, (short) 1));
            Feed feed = Feed.ofCommand(bench.in, "cat")
                    .direct()
                    .ordered()
                    .repliesTo(bench.out)
                    .maxAttempts(20);
            ChildProcess first = startNode(bench, "first");
            try (TestPool live =
                    new TestPool(bench.pool, gateway -> gateway.feed(feed).lease(Processes.LEASE))) {
                sendAndAwaitOne(bench, 0);
                first.pause();
                ChildProcess second = startNode(bench, "second");
                sendAndAwaitOne(bench, 1);

                // It wakes with records in hand whose slots are no longer its own.
                first.resume();
                FeedBench.eventually(() ->
                        assertThat(live.api.get("/v1/feeds").at("/0/nodes")).hasSize(2));
                sendAndAwaitOne(bench, 2);
                second.kill();
                sendAndAwaitOne(bench, 3);

                bench.awaitNumbers(4 * BATCH);
            }
        }
    }

    private ChildProcess startNode(FeedBench bench, String id) {
        return processes.start(
                "node",
                "--bootstrap-servers",
                bench.pool.bootstrapServers(),
                "--pool",
                bench.pool.name(),
                "--id",
                id,
                "--cores",
                2,
                "--allow-command",
                "cat");
    }

    /** Returns once the first of the batch has its reply, so that the next fault meets the others. */
    private static void sendAndAwaitOne(FeedBench bench, int batch) {
        bench.sendNumbers(batch * BATCH, (batch + 1) * BATCH, 6);
        bench.awaitReply(String.valueOf(batch * BATCH));
    }
}
