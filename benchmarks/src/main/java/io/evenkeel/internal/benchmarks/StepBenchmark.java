package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.internal.simulator.paper.Trial;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.node.LoadSource;
import io.evenkeel.schemas.Demand;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A whole step on Kafka, beside the floor and a central solver. The workload is the paper's. */
final class StepBenchmark {
    private static final int MOST_WITH_OWN_CLIENTS = 64;
    private static final int SHARED_CLIENTS = 4;

    private StepBenchmark() {}

    static Columns run(SharedBroker broker, List<Integer> sizes) throws InterruptedException {
        Columns table = new Columns(
                "nodes", "clients", "floor ms", "rounds", "step ms", "over (rounds + 2) floors", "central ms");
        // Lets the JIT compile the broker and the clients, which would otherwise count against whoever ran first.
        EmptyRounds.millisPerRound(broker.newPool(), 4, 4, 1500);
        for (int nodes : sizes.isEmpty() ? List.of(8, 32, 1000, 10_000) : sizes) {
            int hosts = nodes <= MOST_WITH_OWN_CLIENTS ? nodes : SHARED_CLIENTS;
            int repeats = nodes <= 8 ? 400 : nodes <= 1000 ? 100 : 30;
            List<NodeInput> inputs = Trial.workload(nodes, 1);
            List<StepRecord> steps = steps(broker.newPool(), inputs, hosts, repeats);
            double floor = EmptyRounds.millisPerRound(broker.newPool(), nodes, hosts, 3 * repeats);
            double central = CentralSolver.millisPerStep(broker.newPool(), inputs, hosts, repeats);
            double millis = SharedBroker.median(
                    steps.stream().map(step -> (double) step.getDurationMs()).toList());
            double rounds = SharedBroker.median(
                    steps.stream().map(step -> (double) step.getRounds()).toList());
            table.add(
                    nodes,
                    hosts,
                    Columns.decimal(floor, 1),
                    (int) rounds,
                    (int) millis,
                    Columns.decimal(millis / (rounds + 2) / floor, 2),
                    Columns.decimal(central, 1));
        }
        return table;
    }

    /** Each is timed by the gateway, from deciding to open it, through its commit, to reading the last allocation. */
    private static List<StepRecord> steps(Connection pool, List<NodeInput> inputs, int hosts, int repeats) {
        List<HostedNode> nodes = IntStream.range(0, inputs.size())
                .mapToObj(rank -> HostedNode.of(
                        "n%06d".formatted(rank),
                        LoadSource.fixed(inputs.get(rank).capacity() / 100.0, 1, 0)))
                .toList();
        GatewaySettings settings = GatewaySettings.of(
                Source.DEMAND, StepSettings.DEFAULT.withTiming(Interval.ON_DEMAND, StepSettings.DEFAULT.horizon()));
        try (Lifetime lifetime = new Lifetime()) {
            GatewayRunner gateway = lifetime.start(() -> SharedBroker.gateway(pool, settings));
            for (int host = 0; host < hosts; host++) {
                List<HostedNode> hosted = nodes.subList(host * nodes.size() / hosts, (host + 1) * nodes.size() / hosts);
                lifetime.start(() -> NodeRunner.start(new Connection(pool.pool()), hosted));
            }
            List<StepRecord> steps = new ArrayList<>();
            for (long number = 1; steps.size() < 2 * repeats; number++) {
                SharedBroker.await("the nodes", () -> gateway.view().members().size() == nodes.size());
                StepRecord step = step(gateway, pool, nodes, inputs, number);
                if (step.getState() == StepState.AGREED && step.getNodes() == nodes.size()) {
                    steps.add(step);
                } else {
                    System.err.println("Not counted: step " + number + " of " + step.getNodes() + " nodes, "
                            + step.getReason().orElse("agreed"));
                }
            }
            return steps.subList(repeats, steps.size());
        }
    }

    private static StepRecord step(
            GatewayRunner gateway, Connection pool, List<HostedNode> nodes, List<NodeInput> inputs, long number) {
        long owed = gateway.view().state().demand().getOwed()
                + 100 * inputs.stream().mapToLong(NodeInput::arrivals).sum();
        gateway.writer()
                .write(IntStream.range(0, nodes.size())
                        .mapToObj(rank -> pool.codecs()
                                .record(
                                        Topic.DEMAND,
                                        nodes.get(rank).id(),
                                        Demand.newBuilder()
                                                .setNode(nodes.get(rank).id())
                                                .setWork(100 * inputs.get(rank).arrivals())
                                                .build()))
                        .toList());
        gateway.view().awaitCommit(() -> gateway.view().state().demand().getOwed() == owed, Connection.CALL_TIMEOUT);
        gateway.writer().request(RequestKind.STEP, "");
        gateway.view()
                .awaitCommit(
                        () -> gateway.view()
                                .state()
                                .step(number)
                                .filter(step -> step.getState() != StepState.OPEN)
                                .isPresent(),
                        SharedBroker.PATIENCE);
        return gateway.view().state().step(number).orElseThrow();
    }
}
