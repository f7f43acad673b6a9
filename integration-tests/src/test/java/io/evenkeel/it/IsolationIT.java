package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.Pool;
import io.evenkeel.placement.NodeView;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.Test;

/** A node, a plug-in or some clients are in trouble, and the rest of the pool goes on. */
class IsolationIT {
    private static final Duration LEASE = Duration.ofSeconds(3);

    @Test
    void aNodeThatMayNotReportLosesItsLeaseAndAFeedMakesDoWithTheRightsOfAnOlderRelease() {
        Map<String, String> authorising = Map.of(
                "authorizer.class.name",
                "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
                "allow.everyone.if.no.acl.found",
                "true");
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, authorising);
                FeedBench bench = new FeedBench(Pool.at(broker.bootstrapServers()))) {
            ResourcePattern reports =
                    new ResourcePattern(ResourceType.TOPIC, Topic.REPORTS.in(bench.pool), PatternType.LITERAL);
            ResourcePattern couriers = new ResourcePattern(
                    ResourceType.TRANSACTIONAL_ID, bench.pool.name() + ".gateway.", PatternType.PREFIXED);
            AclBinding mute = acl(reports, AclOperation.WRITE, AclPermissionType.DENY);
            Connection.await(bench.admin
                    .createAcls(List.of(
                            mute,
                            acl(reports, AclOperation.ALL, AclPermissionType.ALLOW),
                            acl(couriers, AclOperation.ALL, AclPermissionType.DENY)))
                    .all());
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            try (TestPool live =
                    new TestPool(bench.pool, gateway -> gateway.lease(LEASE).feed(bench.feed))) {
                live.add("a", worker -> worker.handler(FeedBench.ECHO));
                live.client.submit(TestPool.job("kept", "sleep", 1).build());

                FeedBench.eventually(() -> {
                    assertThat(live.api
                                    .get("/v1/jobs/kept")
                                    .at("/taskStatuses/0/reason")
                                    .asText())
                            .isEqualTo("its node was lost");
                    assertThat(live.api.get("/v1/nodes").at("/0/reason").asText())
                            .contains("cannot write its reports", reports.name());
                    assertThat(live.api.send("GET", "/metrics", "").body())
                            .containsPattern("evenkeel_faulty_nodes.* 1");
                });

                Connection.await(
                        bench.admin.deleteAcls(List.of(mute.toFilter())).all());
                live.awaitState("kept", JobState.SUCCEEDED);
                bench.send(0, "answered");
                bench.awaitReply("answered");
            }
        }
    }

    @Test
    void aStandbyTakesOverFromAGatewayWhosePlugInBlocks() {
        Pool pool = TestKafka.newPool();
        Semaphore gate = new Semaphore(0);
        Placement blocking = new Placement() {
            @Override
            public double score(Job job, NodeView node, long workload, long placed) {
                gate.acquireUninterruptibly();
                return 0;
            }
        };
        try (TestPool stuck = new TestPool(pool, gateway -> gateway.placement(blocking))) {
            FeedBench.eventually(
                    () -> assertThat(stuck.gateway.status().active()).isTrue());
            try (TestPool standby = new TestPool(pool)) {
                standby.add("a", worker -> worker.cores(1));
                FeedBench.runJob(standby, "job");

                assertThat(gate.hasQueuedThreads()).isTrue();
                assertThat(stuck.api.sendOnce("GET", "/health/ready", "").body())
                        .contains("503", "placement plug-in");
                gate.release(Integer.MAX_VALUE / 2);
                stuck.api.awaitReady();
            } finally {
                gate.release(Integer.MAX_VALUE / 2);
            }
        }
    }

    @Test
    void readersOfLogsThatStallShutOutNeitherASubmissionNorAnotherReader() throws IOException {
        List<Socket> readers = new ArrayList<>();
        try (TestPool live = new TestPool(TestKafka.newPool(), gateway -> gateway.heapMb(512))) {
            live.add(
                    "a",
                    worker -> worker.handler(JobHandler.of("print", attempt -> {
                        attempt.output().print("x".repeat(1 << 20));
                        return Completion.succeeded();
                    })));
            live.client.submit(TestPool.job("loud", "print", 1).build());
            live.awaitState("loud", JobState.SUCCEEDED);
            URI url = URI.create(live.api.url());
            // Several on each connection are more than the buffers of its socket take.
            byte[] requests = "GET /v1/jobs/loud/logs HTTP/1.1\r\nHost: localhost\r\n\r\n"
                    .repeat(6)
                    .getBytes(UTF_8);
            for (int count = 0; count < 120; count++) {
                Socket reader = new Socket();
                readers.add(reader);
                reader.setReceiveBufferSize(1024);
                reader.connect(new InetSocketAddress(url.getHost(), url.getPort()));
                reader.getOutputStream().write(requests);
                await().pollInterval(Duration.ofMillis(5))
                        .atMost(Processes.PATIENCE)
                        .until(() -> reader.getInputStream().available() > 0);
            }

            String jobs = Stream.generate(() -> "{\"type\": \"other\", \"payload\": \"" + "p".repeat(100_000) + "\"}")
                    .limit(10)
                    .collect(joining(",", "[", "]"));
            assertThat(live.api.send("POST", "/v1/jobs", jobs).statusCode()).isEqualTo(202);
            assertThat(live.client.logs("loud").nextOffset()).isPositive();
        } finally {
            for (Socket reader : readers) {
                reader.close();
            }
        }
    }

    private static AclBinding acl(ResourcePattern resource, AclOperation operation, AclPermissionType permission) {
        return new AclBinding(resource, new AccessControlEntry("User:*", "*", operation, permission));
    }
}
