package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.Producer;

/** The broker that a benchmark's sides share, and what they all need of it. */
final class SharedBroker implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofMinutes(10);

    private final EmbeddedBroker broker;
    private final String address;
    private int pools;

    SharedBroker() {
        broker = EmbeddedBroker.temporary();
        address = broker.bootstrapServers();
    }

    /** A broker that advertises the proxy, so that even its connections to itself go through it. */
    SharedBroker(DelayProxy proxy) {
        address = "127.0.0.1:" + proxy.port();
        broker = EmbeddedBroker.start(0, null, Map.of("advertised.listeners", "CLIENT://" + address));
        proxy.forwardTo(URI.create("//" + broker.bootstrapServers()).getPort());
    }

    /** A fresh pool whose topics exist. */
    Connection newPool() {
        Connection connection = new Connection(Pool.at(address).named("bench" + ++pools));
        try (Admin admin = connection.admin()) {
            TopicSetup.DEFAULT.apply(admin, connection.pool());
        }
        return connection;
    }

    static GatewayRunner gateway(Connection pool, GatewaySettings settings) {
        GatewayRunner gateway = GatewayRunner.start(new Connection(pool.pool()), settings);
        await(
                "the gateway",
                () -> gateway.view().status().active()
                        && gateway.view().status().ready());
        return gateway;
    }

    /** Writes jobs to the pool's jobs topic, as a producer would. */
    static void produce(Connection pool, Stream<Job> jobs) {
        try (Producer<byte[], byte[]> producer = pool.producer(Map.of("linger.ms", 5))) {
            Sender sender = new Sender(producer);
            jobs.forEach(job -> sender.send(pool.codecs().record(Topic.JOBS, job.getId(), job)));
            producer.flush();
            sender.throwIfBroken();
        }
    }

    /** Jobs of about 150 bytes. */
    static Stream<Job> jobs(int count, long cost) {
        Job template = Job.newBuilder()
                .setType("sleep")
                .setCost(cost)
                .setPayload(Batch.PAYLOAD)
                .build();
        Random random = ThreadLocalRandom.current();
        return Stream.generate(() -> Job.newBuilder(template)
                        .setId(new UUID(random.nextLong(), random.nextLong()).toString())
                        .build())
                .limit(count);
    }

    static void await(String what, BooleanSupplier condition) {
        if (!Monotonic.waitUntil(condition, PATIENCE)) {
            throw new EvenkeelException("gave up waiting for " + what);
        }
    }

    static double millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1e6;
    }

    static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    /** The median of as many measurements as there were warm-up runs before them. */
    static double warmMedian(int runs, DoubleSupplier measurement) {
        List<Double> all =
                DoubleStream.generate(measurement).limit(2L * runs).boxed().toList();
        return median(all.subList(runs, all.size()));
    }

    @Override
    public void close() {
        broker.close();
    }
}
