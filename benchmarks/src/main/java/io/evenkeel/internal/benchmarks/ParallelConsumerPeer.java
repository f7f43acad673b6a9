package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.confluent.parallelconsumer.ParallelConsumerOptions;
import io.confluent.parallelconsumer.ParallelStreamProcessor;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Confluent's Parallel Consumer in key order, on as many threads as the other peers have cores. It needs Kafka's 3.9
 * client, so it runs in a class loader of its own, where only the JDK and its own libraries may be used.
 */
public final class ParallelConsumerPeer implements AutoCloseable {
    private final KafkaProducer<byte[], byte[]> replier;
    private final ParallelStreamProcessor<byte[], byte[]> processor;

    /**
     * Its jobs are empty. It replies without waiting, as the consumer group does; its own producer would wait for each.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // A reply that is lost fails the benchmark.
    public ParallelConsumerPeer(String servers, String topic, String replies, int threads, int batch) {
        replier = new KafkaProducer<>(
                Map.of("bootstrap.servers", servers, "linger.ms", 5, "batch.size", 256 << 10),
                new ByteArraySerializer(),
                new ByteArraySerializer());
        processor = ParallelStreamProcessor.createEosStreamProcessor(ParallelConsumerOptions.<byte[], byte[]>builder()
                .ordering(ParallelConsumerOptions.ProcessingOrder.KEY)
                .maxConcurrency(threads)
                .batchSize(batch)
                .consumer(new KafkaConsumer<>(
                        Map.of(
                                "bootstrap.servers",
                                servers,
                                "group.id",
                                topic,
                                "enable.auto.commit",
                                false,
                                "auto.offset.reset",
                                "earliest"),
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer()))
                .build());
        processor.subscribe(List.of(topic));
        processor.poll(records -> records.streamConsumerRecords()
                .forEach(record -> replier.send(new ProducerRecord<>(
                        replies, record.key(), (record.partition() + "-" + record.offset()).getBytes(UTF_8)))));
    }

    @Override
    public void close() {
        try (replier) {
            processor.close();
        }
    }
}
