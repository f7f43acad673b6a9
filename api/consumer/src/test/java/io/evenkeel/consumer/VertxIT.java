package io.evenkeel.consumer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.vertx.core.Vertx;
import io.vertx.kafka.client.consumer.KafkaConsumer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;

/** Vert.x's Kafka client takes any {@code Consumer}, and drives it from a thread of its own. */
class VertxIT {
    private static final int RECORDS = 100;

    @Test
    void twoOfItsConsumersShareOnePartitionAndCommitIt() throws Exception {
        Vertx vertx = Vertx.vertx();
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("group.min.session.timeout.ms", "6000"));
                Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()))) {
            admin.createTopics(List.of(new NewTopic("in", 1, (short) 1))).all().get();
            Map<String, Object> properties = Map.of(
                    "bootstrap.servers",
                    broker.bootstrapServers(),
                    "group.id",
                    "vertx",
                    "auto.offset.reset",
                    "earliest");
            Queue<Object> seen = new ConcurrentLinkedQueue<>();
            List<KafkaConsumer<String, String>> consumers = Stream.generate(() -> KafkaConsumer.create(
                            vertx,
                            new EvenkeelConsumer<>(properties, new StringDeserializer(), new StringDeserializer())))
                    .limit(2)
                    .toList();
            consumers.forEach(consumer -> consumer.exceptionHandler(seen::add)
                    .handler(record -> seen.add(record.value()))
                    .subscribe("in")
                    .await());
            List<String> values =
                    IntStream.range(0, RECORDS).mapToObj(String::valueOf).toList();
            try (Producer<String, String> producer =
                    new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer())) {
                values.forEach(value -> producer.send(new ProducerRecord<>("in", value, value)));
            }

            await().atMost(Duration.ofMinutes(2))
                    .untilAsserted(() -> assertThat(admin.listConsumerGroupOffsets("vertx")
                                    .partitionsToOffsetAndMetadata()
                                    .get()
                                    .values())
                            .extracting(OffsetAndMetadata::offset)
                            .containsExactly((long) RECORDS));
            consumers.forEach(consumer -> consumer.close().await());
            assertThat(seen).containsExactlyInAnyOrderElementsOf(values);
        } finally {
            vertx.close().await();
        }
    }
}
