package io.evenkeel.examples.loop;

import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import java.time.Duration;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.serialization.StringDeserializer;
import java.util.List;
import io.evenkeel.consumer.EvenkeelConsumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;

/**
 * Eight threads read one topic, however few partitions it has. Each sleeps for as many milliseconds as a record has
 * characters. The arguments are the brokers and the topic.
 */
public final class Naps {
    private static final int THREADS = 8;

    private Naps() {}

    public static void main(String[] arguments) {
        Properties properties = new Properties();
        properties.put("bootstrap.servers", arguments.length > 0 ? arguments[0] : "localhost:9092");
        properties.put("group.id", "naps");
        properties.put("auto.offset.reset", "earliest");
        properties.put("key.deserializer", StringDeserializer.class.getName());
        properties.put("value.deserializer", StringDeserializer.class.getName());
        String topic = arguments.length > 1 ? arguments[1] : "naps";

        for (int index = 0; index < THREADS; index++) {
            // This was: new KafkaConsumer<>(properties)
            KafkaConsumer<String, String> consumer = new EvenkeelConsumer<>(properties);
            Thread thread = new Thread(() -> consume(consumer, topic), "consumer-" + index);
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(consumer, thread)));
            thread.start();
        }
    }

    private static void consume(KafkaConsumer<String, String> consumer, String topic) {
        try (consumer) {
            consumer.subscribe(List.of(topic));
            while (true) {
                for (ConsumerRecord<String, String> record : consumer.poll(Duration.ofSeconds(1))) {
                    Thread.sleep(Math.max(0, record.serializedValueSize()));
                    System.out.println(Thread.currentThread().getName() + " has handled " + record.value());
                }
            }
        } catch (WakeupException | InterruptedException stopped) {
            System.out.println(Thread.currentThread().getName() + " has stopped");
        }
    }

    private static void stop(KafkaConsumer<?, ?> consumer, Thread thread) {
        consumer.wakeup();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
