package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.gateway.http.Endpoint;
import io.evenkeel.internal.gateway.http.HttpApi;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.node.LoadSource;
import io.evenkeel.schemas.JobState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * The status page in headless Chromium, behind a token. The steps and their checks are in
 * {@code src/test/node/status-page}. Pictures at desktop and phone widths go to {@code target/status-page}, the
 * README's among them.
 */
class StatusPageInterop {
    private static final String TOKEN = "s3cret";

    @RegisterExtension
    final Programs programs = new Programs();

    @Test
    void aUserOpensAFailedJobReadsItsOutputAndRetriesIt() throws Exception {
        try (TestPool test = new TestPool()) {
            for (int cores : List.of(2, 4, 6, 8)) {
                test.add("server-" + cores, worker -> worker.cores(cores).allowCommand("sh"));
            }

            visit(test, "mend.js");

            assertThat(test.client.status("index").map(JobStatus::state)).contains(JobState.FAILED);
            assertThat(test.api.get("/v1/batches/nightly").get("succeeded").asInt())
                    .isEqualTo(27);
        }
    }

    @Test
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

    private void visit(TestPool test, String script) throws Exception {
        Path pictures = Files.createDirectories(Path.of("target", "status-page").toAbsolutePath());
        try (HttpApi guarded =
                test.serveAlso(new Endpoint("127.0.0.1", 0, Optional.of(TOKEN), Optional.empty(), Optional.empty()))) {
            programs.run(
                    Programs.NODE, "", "node", "status-page/" + script, guarded.url(), TOKEN, pictures, test.api.url());
        }
    }
}
