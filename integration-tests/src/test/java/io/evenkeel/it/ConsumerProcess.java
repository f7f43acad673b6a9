package io.evenkeel.it;

import io.evenkeel.consumer.EvenkeelConsumer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.StringDeserializer;

/**
 * An application that prints each record's key and value. Its arguments are the brokers, group, topic and kind of
 * consumer.
 */
final class ConsumerProcess {
    private static volatile boolean stopping;

    private ConsumerProcess() {}

    public static void main(String[] arguments) {
        Properties properties = new Properties();
        properties.putAll(Map.of(
                "bootstrap.servers",
                arguments[0],
                "group.id",
                arguments[1],
                "auto.offset.reset",
                "earliest",
                "heartbeat.interval.ms",
                "500"));
        CompletableFuture<Void> closed = new CompletableFuture<>();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            stopping = true;
            closed.join();
        }));
        StringDeserializer text = new StringDeserializer();
        try (KafkaConsumer<String, String> consumer = arguments[3].equals("plain")
                ? new KafkaConsumer<>(properties, text, text)
                : new EvenkeelConsumer<>(properties, text, text)) {
            consumer.subscribe(List.of(arguments[2]));
            for (boolean assigned = false; !stopping; ) {
                if (!assigned && !consumer.assignment().isEmpty()) {
                    assigned = true;
                    System.out.println("assigned");
                }
                consumer.poll(Duration.ofMillis(50))
                        .forEach(record -> System.out.println(
                                "handled " + System.nanoTime() + " " + record.key() + " " + record.value()));
            }
        } finally {
            closed.complete(null);
        }
    }
}
