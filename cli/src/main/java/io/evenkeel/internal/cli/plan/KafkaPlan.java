package io.evenkeel.internal.cli.plan;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.gateway.kafka.StepLog;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.internal.simulator.steps.Plan;
import io.evenkeel.internal.simulator.steps.StepTable;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.Load;
import io.evenkeel.schemas.Demand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;

/**
 * Runs a table's step through Kafka, with a real gateway and real nodes in a pool of their own that is then deleted.
 */
final class KafkaPlan {
    /** Heartbeats give capacity for one second, so with this horizon the gateway sees the table's own figures. */
    static final Duration HORIZON = Duration.ofSeconds(1);

    private static final Duration SETUP_TIMEOUT = Duration.ofMinutes(2);

    private final StepTable table;
    private final StepSettings settings;
    private final Connection connection;
    private final Lifetime lifetime;

    KafkaPlan(StepTable table, StepSettings settings, Pool cluster, Lifetime lifetime) {
        this.table = table;
        this.settings = settings;
        this.lifetime = lifetime;
        connection = new Connection(cluster.named("%.80s-plan-%.8s".formatted(cluster.name(), UUID.randomUUID())));
    }

    Plan run() {
        try {
            Clients clients = lifetime.start(Clients::new);
            Admin admin = clients.own(connection.admin());
            TopicSetup.DEFAULT.apply(admin, connection.pool());
            List<String> topics =
                    Topic.ALL.stream().map(topic -> topic.in(connection.pool())).toList();
            lifetime.<AutoCloseable>start(
                    () -> () -> Connection.await(admin.deleteTopics(topics).all()));
            StepRecord step = step();
            Map<String, Long> workloads = new HashMap<>();
            StepLog.read(connection, step)
                    .allocations()
                    .forEach((node, allocation) -> workloads.put(node, allocation.getWorkload()));
            return new Plan(step.getLevel(), step.getRounds(), step.getPasses(), workloads);
        } catch (KafkaException e) {
            throw new EvenkeelException(connection.describe(e), e);
        }
    }

    private StepRecord step() {
        GatewayRunner gateway = lifetime.start(
                () -> GatewayRunner.start(connection, GatewaySettings.of(Source.DEMAND, settings)),
                GatewayRunner::ended);
        lifetime.awaitTrue(
                "the gateway", SETUP_TIMEOUT, () -> gateway.view().status().ready());

        List<HostedNode> nodes = new ArrayList<>();
        List<ProducerRecord<byte[], byte[]>> demand = new ArrayList<>();
        table.nodes().forEach((name, input) -> {
            nodes.add(HostedNode.of(name, horizon -> new Load(input.capacity(), input.occupied())));
            demand.add(connection
                    .codecs()
                    .record(
                            Topic.DEMAND,
                            name,
                            Demand.newBuilder()
                                    .setNode(name)
                                    .setWork(input.arrivals())
                                    .build()));
        });
        lifetime.start(() -> NodeRunner.start(connection, nodes), NodeRunner::ended);
        gateway.writer().write(demand);
        long arrivals = table.sum().arrivals();
        lifetime.awaitTrue(
                "the nodes and their demand",
                SETUP_TIMEOUT,
                () -> gateway.view().status().members().size() == nodes.size()
                        && gateway.view().state().demand().getOwed() == arrivals);

        gateway.writer().request(RequestKind.STEP, "");
        StepRecord step = lifetime.await(
                "the step",
                settings.timeout().plus(SETUP_TIMEOUT),
                () -> gateway.view().state().step(1).filter(record -> record.getState() != StepState.OPEN));
        if (step.getState() != StepState.AGREED || step.getNodes() != nodes.size()) {
            throw new EvenkeelException(
                    "the step failed: " + step.getReason().orElse("it left out a node that was slow to answer"));
        }
        return step;
    }
}
