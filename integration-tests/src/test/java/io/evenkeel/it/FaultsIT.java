package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.ProcessPool;
import io.evenkeel.internal.soak.Tally;
import io.evenkeel.schemas.JobState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real signals to real processes. The tests share one pool, and each leaves it healthy. Their jobs run until a file
 * appears, so no test depends on how fast the machine is.
 */
class FaultsIT {
    private static final Set<String> NODES = Set.of("a", "b", "c");

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    static Path folder;

    private static ProcessPool pool;
    private static ChildProcess broker;

    private String active;
    private JobClient standby;

    @BeforeAll
    static void startEverythingBeforeTheBroker() {
        pool = new ProcessPool(Main.class, folder, "127.0.0.1:" + ChildProcess.freePort());
        NODES.forEach(id -> pool.startNode(id, 2));
        pool.startGateway(Processes.BRISK);
        pool.startGateway(Processes.BRISK);
        broker = pool.startBroker();
    }

    @AfterAll
    static void stop() {
        pool.close();
    }

    @BeforeEach
    void findTheGateways() {
        active = pool.awaitHealthy();
        standby = JobClient.at(pool.urls().stream()
                .filter(url -> !url.equals(active))
                .findFirst()
                .orElseThrow());
    }

    @AfterEach
    void nothingWasLostOrRepeated() {
        Tally tally = Tally.of(pool, NODES);
        assertThat(tally.isClean()).as("%s", tally).isTrue();
    }

    @Test
    void aNodeKilledInMidJobIsReplacedUnderItsIdAndTheJobRunsAgain() throws Exception {
        String node = hold("killed");

        pool.node(node).kill();
        pool.startNode(node, 2);

        awaitStarts("killed", 2);
        assertThat(release("killed").attempt()).isGreaterThan(1);
    }

    @Test
    void aNodeKilledInMidRoundCostsOnlyThatStep() throws Exception {
        // With b paused, a sends its first round and can go no further. If the gateway gives b up first, try again.
        await().atMost(Processes.PATIENCE).until(() -> {
            pool.awaitHealthy();
            long step = new Api(active).get("/v1/steps").path(0).path("step").asLong() + 1;
            pool.node("b").pause();
            try {
                new Api(active).send("POST", "/v1/steps", "");
                await().atMost(Processes.PATIENCE)
                        .until(() -> TestKafka.values(pool.pool(), Topic.EXCHANGE).stream()
                                .anyMatch(sent -> sent.getStep() == step));
                boolean stuck =
                        new Api(active).get("/v1/steps").path(0).path("nodes").asInt() == NODES.size();
                if (stuck) {
                    pool.node("a").kill();
                }
                return stuck;
            } finally {
                pool.node("b").resume();
            }
        });

        runOne("after-round");

        assertThat(new Api(active).get("/v1/steps").findValuesAsText("state")).contains("abandoned");
        pool.startNode("a", 2);
    }

    @Test
    void aPausedNodeStopsItsStaleAttemptWhenItReturns() throws Exception {
        ChildProcess node = pool.node(hold("stale"));
        Predicate<ProcessHandle> isTheAttempt = child -> child.info()
                .commandLine()
                .orElse("")
                .contains(folder.resolve("stale").toString());
        assertThat(node.process().children()).anyMatch(isTheAttempt);

        node.pause();
        awaitStarts("stale", 2);
        node.resume();

        await().atMost(Processes.PATIENCE).until(() -> node.process().children().noneMatch(isTheAttempt));
        assertThat(release("stale").attempt()).isGreaterThan(1);
    }

    @Test
    void aTerminatedNodeGivesBackWhatItCutsShort() throws Exception {
        String node = hold("cut");

        pool.node(node).stop();

        awaitStarts("cut", 2);
        assertThat(TestKafka.values(pool.pool(), Topic.REPORTS))
                .filteredOn(report -> report.getJob().equals("cut"))
                .extracting(Report::getKind)
                .contains(ReportKind.RETURNED)
                .doesNotContain(ReportKind.SUCCEEDED);
        release("cut");
        pool.startNode(node, 2);
    }

    @Test
    void aSecondProcessWithALiveNodesIdIsRefused() {
        ChildProcess twin = pool.startNode("a", 2);

        assertThat(twin.exitStatus()).isEqualTo(1);
        assertThat(twin.err()).contains("another live process has that id");
        assertThat(pool.node("a").process().isAlive()).isTrue();
    }

    @Test
    void theStandbyCarriesOnWhenTheActiveGatewayIsKilled() throws Exception {
        hold("inherited");

        pool.gateway(active).kill();
        runOne("after-gateway");

        release("inherited");
        awaitStarts("inherited", 1);
        pool.startGateway(Processes.BRISK);
    }

    @Test
    void aPausedGatewayIsFencedAndReturnsAsAStandby() throws Exception {
        hold("fenced");

        pool.gateway(active).pause();
        release("fenced");
        runOne("while-paused");
        pool.gateway(active).resume();

        await().atMost(Processes.PATIENCE).until(() -> !pool.awaitHealthy().equals(active));
        assertThat(JobClient.at(active)
                        .await("while-paused", Processes.PATIENCE)
                        .state())
                .isEqualTo(JobState.SUCCEEDED);
    }

    @Test
    @Tag("slow")
    void aBrokerOutageLongerThanTheLeaseRunsNothingAgainAndAcknowledgesNothing() throws Exception {
        hold("survivor");

        broker.kill();
        Api api = new Api(active);
        assertThat(api.sendOnce("POST", "/v1/jobs", "{\"type\": \"unrunnable\", \"cost\": 1}")
                        .statusCode())
                .isEqualTo(503);
        await().atMost(Processes.PATIENCE).during(Processes.LEASE).until(() -> api.status("/health/ready") == 503);
        broker = pool.startBroker();
        pool.awaitHealthy();
        runOne("after-outage");

        release("survivor");
        awaitStarts("survivor", 1);
    }

    @Test
    void aRoundThatIsAvroButMalformedStopsNoNode() throws Exception {
        runOne("before-malformed");
        Connection connection = new Connection(pool.pool());
        Exchange noShares = new Exchange(Long.MAX_VALUE, 1, 1, 0, List.of(0L, 1L), List.of(), List.of());
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            Connection.await(producer.send(connection.codecs().record(Topic.EXCHANGE, 0, noShares)));
        }

        runOne("after-malformed");
        assertThat(NODES).allMatch(id -> pool.node(id).process().isAlive());
    }

    @Test
    void garbageOnEveryTopicIsSkipped() throws Exception {
        try (Producer<byte[], byte[]> producer = new Connection(pool.pool()).producer()) {
            for (Topic<?> topic : Topic.ALL) {
                for (String key : NODES) {
                    Connection.await(producer.send(
                            new ProducerRecord<>(topic.in(pool.pool()), key.getBytes(UTF_8), new byte[] {-61, 1, 7})));
                }
            }
        }

        runOne("after-garbage");

        await().atMost(Processes.PATIENCE)
                .untilAsserted(() -> assertThat(
                                pool.gateway(active).err() + pool.node("a").err())
                        .contains("unreadable so far"));
    }

    /** Starts a job that runs until it is released, and returns its node. */
    private String hold(String id) {
        pool.submit(standby, id, 60_000, "until [ -e '" + folder.resolve(id) + "' ]; do sleep 0.2; done");
        return awaitStarts(id, 1).get(0).node();
    }

    private JobStatus release(String id) throws Exception {
        Files.createFile(folder.resolve(id));
        return standby.await(id, Processes.PATIENCE);
    }

    private void runOne(String id) throws Exception {
        pool.submit(standby, id, 10, "true");
        assertThat(standby.await(id, Processes.PATIENCE).state()).isEqualTo(JobState.SUCCEEDED);
    }

    private static List<ProcessPool.Start> awaitStarts(String id, int count) {
        return await().atMost(Processes.PATIENCE)
                .until(
                        () -> pool.starts().stream()
                                .filter(start -> start.job().equals(id))
                                .toList(),
                        starts -> starts.size() == count);
    }
}
