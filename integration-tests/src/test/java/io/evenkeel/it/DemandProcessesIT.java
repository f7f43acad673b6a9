package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.AllocationConsumer;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.LoadSource;
import io.evenkeel.node.SchedulerNode;
import io.evenkeel.schemas.Allocation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Bare demand, with the broker, the gateway and each node in a process of its own. */
class DemandProcessesIT {
    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path data;

    @Test
    @Tag("slow")
    void fourNodesOnARingBalanceSeveralHorizons() {
        String servers =
                processes.start("broker", "--port", 0, "--data-dir", data).address();
        Pool pool = Pool.at(servers);
        Api api = new Api(gateway(servers, "--topology", "ring").address());
        List<Allocation> received = new CopyOnWriteArrayList<>();
        List<AllocationConsumer> executors = new ArrayList<>();
        try {
            for (int cores : List.of(2, 4, 8, 16)) {
                processes.start(
                        "node", "--bootstrap-servers", servers, "--id", "n" + cores, "--cores", cores, "--busy", 1);
                executors.add(AllocationConsumer.start(pool, "n" + cores, received::add));
            }
            api.awaitNodes(4);

            for (long work : List.of(200_000L, 30_000L, 120_000L)) {
                int before = agreedSteps(api).size();
                TestKafka.send(pool, Topic.DEMAND, "{\"node\": \"n2\", \"work\": " + work + "}");
                await().atMost(Processes.PATIENCE).until(() -> agreedSteps(api).size() > before);
            }

            for (long step : agreedSteps(api)) {
                StepAudit audit = new StepAudit(pool, step);
                assertThat(audit.arrivals()).allSatisfy(opened -> {
                    int size = audit.arrivals().size();
                    assertThat(opened.getInNeighbours()).containsExactly((opened.getRank() + size - 1) % size);
                    assertThat(opened.getReadFrom())
                            .extracting(Position::getPartition)
                            .isEqualTo(opened.getInNeighbours());
                });
                audit.checkGuarantees();
                audit.checkEachNodeUsedOnlyItsInNeighbours();
            }
            await().atMost(Processes.PATIENCE)
                    .untilAsserted(() -> assertThat(received)
                            .containsExactlyInAnyOrderElementsOf(TestKafka.values(pool, Topic.ALLOCATIONS)));
            assertThat(received).extracting(Allocation::getNode).contains("n2", "n4", "n8", "n16");
        } finally {
            executors.forEach(AllocationConsumer::close);
        }
    }

    @Test
    @Tag("slow")
    void demandThatFoundNoRoomOutlivesTheGatewayAndTheBroker() {
        int port = ChildProcess.freePort();
        ChildProcess broker = processes.start("broker", "--port", port, "--data-dir", data);
        Pool pool = Pool.at(broker.address());
        ChildProcess gateway =
                gateway(pool.bootstrapServers(), "--interval=0", "--election-timeout=3s", "--partitions=2");
        try (SchedulerNode node = SchedulerNode.start(pool, "a", LoadSource.fixed(1, 1, 0))) {
            Api api = new Api(gateway.address()).awaitNodes(1);
            TestKafka.send(pool, Topic.DEMAND, "{\"node\": \"a\", \"work\": 13000}");
            await().atMost(Processes.PATIENCE)
                    .until(() -> TestKafka.values(pool, Topic.LEDGER).stream()
                            .anyMatch(entry -> entry.getDemand().isPresent()));
            assertThat(api.send("POST", "/v1/steps", "").statusCode()).isEqualTo(202);
            await().atMost(Processes.PATIENCE).until(() -> agreedSteps(api).size() == 1);

            gateway.kill();
            broker.stop();
            processes.start("broker", "--port", port, "--data-dir", data).address();
            Api next = new Api(gateway(pool.bootstrapServers()).address()).awaitReady();

            await().atMost(Processes.PATIENCE).until(() -> agreedSteps(next).size() == 2);
            assertThat(TestKafka.values(pool, Topic.ALLOCATIONS))
                    .extracting(Allocation::getWorkload)
                    .containsExactly(10_000L, 3000L);
        }
    }

    private ChildProcess gateway(String servers, String... options) {
        return processes.start(Stream.concat(
                        Stream.of("gateway", "--bootstrap-servers", servers, "--port", "0", "--source", "demand"),
                        Arrays.stream(options))
                .toArray());
    }

    private static List<Long> agreedSteps(Api api) {
        return api.get("/v1/steps")
                .valueStream()
                .filter(step -> step.get("state").asText().equals("agreed"))
                .map(step -> step.get("step").asLong())
                .toList();
    }
}
