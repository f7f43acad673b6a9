package io.evenkeel.internal.cli.demo;

import io.evenkeel.executor.AllocationConsumer;
import io.evenkeel.internal.cli.Columns;
import io.evenkeel.internal.cli.Lifetime;
import io.evenkeel.internal.cli.broker.EmbeddedBroker;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.Gateway;
import io.evenkeel.internal.gateway.step.StepSettings;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.LoadSource;
import io.evenkeel.node.SchedulerNode;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Demand;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.producer.ProducerRecord;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code evenkeel demo}. */
@Command(name = "demo", description = "Balance skewed work over eight unlike nodes, on an embedded Kafka broker.")
public final class DemoCommand implements Runnable {
    private static final List<Integer> CORES = List.of(2, 2, 4, 4, 8, 8, 16, 32);
    private static final List<Double> DEMAND_SHARES = List.of(0.25, 0.45, 0.65);
    private static final Duration TIMEOUT = Duration.ofMinutes(1);

    @Spec
    private CommandSpec spec;

    @Override
    public void run() {
        PrintWriter out = spec.commandLine().getOut();
        try (Lifetime lifetime = new Lifetime()) {
            spec.commandLine().getErr().println("Starting Kafka, a gateway and " + CORES.size() + " nodes...");
            Pool pool = Pool.at(lifetime.start(EmbeddedBroker::temporary).bootstrapServers());
            StepSettings steps = StepSettings.DEFAULT.withTiming(Duration.ZERO, StepSettings.DEFAULT.horizon());
            Gateway gateway = lifetime.start(
                    () -> Gateway.start(new Connection(pool), GatewaySettings.of(GatewaySettings.Source.DEMAND, steps)),
                    Gateway::ended);
            lifetime.awaitTrue("the gateway", TIMEOUT, () -> gateway.status().ready());

            Random random = new Random(1);
            Queue<Allocation> received = new ConcurrentLinkedQueue<>();
            for (int i = 0; i < CORES.size(); i++) {
                String id = "node-" + (i + 1);
                LoadSource load = LoadSource.fixed(CORES.get(i), 1, CORES.get(i) * random.nextDouble(0.3));
                lifetime.start(() -> SchedulerNode.start(pool, id, load), SchedulerNode::stopped);
                lifetime.start(() -> AllocationConsumer.start(pool, id, received::add), AllocationConsumer::stopped);
            }
            lifetime.awaitTrue(
                    "the nodes", TIMEOUT, () -> gateway.status().members().size() == CORES.size());

            for (int i = 0; i < DEMAND_SHARES.size(); i++) {
                long number = i + 1L;
                received.clear();
                sendDemand(gateway, DEMAND_SHARES.get(i), random, lifetime);
                gateway.request(Request.newBuilder().setKind(RequestKind.STEP).build());
                StepRecord step = lifetime.await(
                        "the step",
                        TIMEOUT,
                        () -> gateway.state().step(number).filter(record -> record.getState() != StepState.OPEN));
                step.getReason().ifPresent(reason -> {
                    throw new EvenkeelException("the step failed: " + reason);
                });
                lifetime.awaitTrue("the executors", TIMEOUT, () -> received.size() == CORES.size());
                out.printf(
                        "%nStep %d: level %s, agreed in %d rounds and %d ms%n",
                        number,
                        Columns.percent((double) step.getLevel() / step.getResolution()),
                        step.getRounds(),
                        step.getDurationMs());
                Bars.print(List.copyOf(received), out);
            }
        }
    }

    /** Work lands on nodes at random, as a consumer group would deal it. */
    private static void sendDemand(Gateway gateway, double share, Random random, Lifetime lifetime) {
        long capacity = CORES.stream().mapToLong(cores -> cores).sum()
                * StepSettings.DEFAULT.horizon().toMillis();
        List<ProducerRecord<byte[], byte[]>> records = new ArrayList<>();
        long total = 0;
        while (total < share * capacity) {
            String node = "node-" + (1 + random.nextInt(CORES.size()));
            long work = (long) (1000 / Math.sqrt(random.nextDouble(0.001, 1)));
            records.add(gateway.connection()
                    .record(
                            Topic.DEMAND,
                            node,
                            Demand.newBuilder().setNode(node).setWork(work).build()));
            total += work;
        }
        long expected = gateway.state().demand().getOwed() + total;
        gateway.write(records);
        lifetime.awaitTrue("the demand", TIMEOUT, () -> gateway.state().demand().getOwed() == expected);
    }
}
