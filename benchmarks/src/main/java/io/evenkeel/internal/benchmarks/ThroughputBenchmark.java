package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.simulator.replay.InstantGateway;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.node.Load;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * How fast jobs that wait on the jobs topic are taken in and assigned, beside a loop that only copies them in
 * transactions.
 */
final class ThroughputBenchmark {
    private static final int JOBS = 300_000;
    private static final int NODES = 8;
    private static final int CORES = 16;
    private static final int RUNS = 3;

    /** Nodes that run nothing teach nothing, so by default each of their cores would get only one job. */
    private static final StepSettings STEPS =
            StepSettings.DEFAULT.withTiming(Interval.every(Duration.ofMillis(100)), StepSettings.DEFAULT.horizon());

    private ThroughputBenchmark() {}

    static Columns run(SharedBroker broker) {
        Columns table = new Columns("run", "plain loop /s", "accepted and assigned /s", "ratio");
        for (int run = 0; run <= RUNS; run++) {
            double plain = plainLoop(broker, JOBS);
            double assigned = evenkeel(loaded(broker, JOBS));
            table.add(
                    run == 0 ? "warm-up" : run,
                    Math.round(plain),
                    Math.round(assigned),
                    Columns.decimal(assigned / plain, 2));
        }

        return table;
    }

    /** Empty jobs from submitting to the last result, and ten times as many, in turns and each on a fresh pool. */
    static Columns growth(SharedBroker broker) {
        try (Lifetime lifetime = new Lifetime()) {
            new EvenkeelPeer(lifetime, broker.newPool()).warmUp();
        }
        Columns table = new Columns("run", "ms for " + JOBS / 10, "ms for " + JOBS, "ratio");
        for (int run = 1; run <= RUNS; run++) {
            double few = endToEnd(broker, JOBS / 10);
            double many = endToEnd(broker, JOBS);
            table.add(run, Math.round(few), Math.round(many), Columns.decimal(many / few, 1));
        }
        return table;
    }

    /** One job goes first, so that the pool's start is not timed. */
    private static double endToEnd(SharedBroker broker, int jobs) {
        try (Lifetime lifetime = new Lifetime()) {
            Peer peer = new EvenkeelPeer(lifetime, broker.newPool());
            peer.millis(Batch.uniform(1, 0));
            return peer.time(Batch.uniform(jobs, 0));
        }
    }

    private static Connection loaded(SharedBroker broker, int jobs) {
        Connection pool = broker.newPool();
        SharedBroker.produce(pool, SharedBroker.jobs(jobs, 1));
        return pool;
    }

    /** One transaction for each poll, with the gateway's client settings. The clock starts at the first commit. */
    static double plainLoop(SharedBroker broker, int jobs) {
        Connection pool = loaded(broker, jobs);
        try (Clients clients = new Clients()) {
            Producer<byte[], byte[]> producer = clients.own(
                    pool.producer(Map.of("transactional.id", pool.pool().name(), "linger.ms", 5)));
            KafkaConsumer<byte[], byte[]> consumer =
                    clients.own(pool.consumer(Map.of("group.id", pool.pool().name())));
            consumer.assign(pool.partitions(consumer, Topic.JOBS));
            producer.initTransactions();
            Sender sender = new Sender(producer);
            long start = 0;
            int untimed = 0;
            for (int copied = 0; copied < jobs; ) {
                ConsumerRecords<byte[], byte[]> records = consumer.poll(Duration.ofMillis(50));
                producer.beginTransaction();
                records.forEach(record ->
                        sender.send(new ProducerRecord<>(Topic.RESULTS.in(pool.pool()), record.key(), record.value())));
                producer.sendOffsetsToTransaction(records.nextOffsets(), consumer.groupMetadata());
                producer.commitTransaction();
                copied += records.count();
                if (untimed == 0) {
                    untimed = copied;
                    start = System.nanoTime();
                }
            }
            return 1000.0 * (jobs - untimed) / SharedBroker.millisSince(start);
        }
    }

    /**
     * The nodes take part in steps and have room for everything, and run nothing. The clock starts at the first intake.
     */
    private static double evenkeel(Connection pool) {
        List<HostedNode> nodes = IntStream.range(0, NODES)
                .mapToObj(i -> new HostedNode("n" + i, "n" + i, new IdleServer()))
                .toList();
        try (NodeRunner runner = NodeRunner.start(pool, nodes);
                GatewayRunner gateway =
                        GatewayRunner.start(new Connection(pool.pool()), GatewaySettings.of(Source.JOBS, STEPS))) {
            JobTable jobs = gateway.view().state().jobs();
            SharedBroker.await("the first intake", () -> jobs.backlog().tasks() > 0);
            long start = System.nanoTime();
            SharedBroker.await(
                    "the assignments",
                    () -> jobs.stages().getOrDefault(new JobTable.Stage("default", JobState.ASSIGNED), 0) == JOBS);
            return 1000.0 * JOBS / SharedBroker.millisSince(start);
        }
    }

    private static final class IdleServer implements Server {
        @Override
        public Load load(Duration horizon, List<Promise> promised, boolean movable) {
            return new Load(
                    CORES * horizon.toMillis(),
                    promised.stream().mapToLong(Promise::getWork).sum());
        }

        @Override
        public Optional<ExecutorInfo> executor() {
            return Optional.of(InstantGateway.executor(new Machine("", CORES, 1)));
        }
    }
}
