package io.evenkeel.internal.benchmarks;

import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** The time from a JVM's launch to its first record, on a broker that delays a group's first rebalance as usual. */
final class LaunchBenchmark {
    private static final String TOPIC = "launch";
    private static final String DONE = "first record";

    private final Figures figures;

    LaunchBenchmark(Figures figures) {
        this.figures = figures;
    }

    /** The application. Its arguments are the brokers, the group, and the kind of consumer. */
    public static void main(String[] arguments) {
        Map<String, Object> properties = Map.of(
                "bootstrap.servers",
                arguments[0],
                "group.id",
                arguments[1],
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                false);
        ByteArrayDeserializer bytes = new ByteArrayDeserializer();
        try (KafkaConsumer<byte[], byte[]> consumer = arguments[2].equals("plain")
                ? new KafkaConsumer<>(properties, bytes, bytes)
                : new EvenkeelConsumer<>(properties, bytes, bytes)) {
            consumer.subscribe(List.of(TOPIC));
            System.out.println(consumer.poll(SharedBroker.PATIENCE).isEmpty() ? "nothing" : DONE);
        }
    }

    void run() {
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("group.initial.rebalance.delay.ms", "3000"));
                TemporaryDirectory logs = new TemporaryDirectory()) {
            Connection connection = new Connection(Pool.at(broker.bootstrapServers()));
            try (Clients clients = new Clients()) {
                Connection.await(clients.own(connection.admin())
                        .createTopics(List.of(new NewTopic(TOPIC, 4, (short) 1)))
                        .all());
                Connection.await(clients.own(connection.producer()).send(new ProducerRecord<>(TOPIC, new byte[1])));
            }
            ToDoubleBiFunction<String, String> launch =
                    (group, kind) -> launch(logs.path(), List.of(broker.bootstrapServers(), group, kind));
            // A new broker first makes its own topics of offsets and transactions.
            launch(logs.path(), List.of(broker.bootstrapServers(), "warm-up", "evenkeel"));
            figures.begin("launch to first record", "ms");
            figures.add("KafkaConsumer", Figures.repeat(run -> launch.applyAsDouble("plain" + run, "plain")));
            figures.add(
                    "EvenkeelConsumer, new pool",
                    Figures.repeat(run -> launch.applyAsDouble("ours" + run, "evenkeel")));
            figures.add(
                    "EvenkeelConsumer, again", Figures.repeat(run -> launch.applyAsDouble("ours" + run, "evenkeel")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static double launch(Path logs, List<String> arguments) {
        long start = System.nanoTime();
        ChildProcess process = ChildProcess.start(logs, LaunchBenchmark.class, arguments);
        try {
            SharedBroker.await(
                    "the first record",
                    () -> process.out().contains(DONE) || !process.process().isAlive());
            double millis = SharedBroker.millisSince(start);
            if (process.exitStatus() != 0 || !process.out().contains(DONE)) {
                throw new EvenkeelException("the application has failed: " + process.err());
            }
            return millis;
        } finally {
            process.kill();
        }
    }
}
