package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.gateway.Coordinator;
import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Feeds the coordinator its inputs, and holds back a partition that it has no room for or cannot read yet. */
final class Feeder {
    private static final Logger LOG = LoggerFactory.getLogger(Feeder.class);
    private static final long REGISTRY_RETRY_MS = 1000;

    private final Coordinator coordinator;
    private final Connection connection;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Map<TopicPartition, Topic<?>> inputs = new LinkedHashMap<>();

    /** Partitions whose next record needs a schema that the registry cannot give just now, and when to try again. */
    private final Map<TopicPartition, Long> heldUntil = new HashMap<>();

    Feeder(Coordinator coordinator, Connection connection, KafkaConsumer<byte[], byte[]> consumer, Offsets offsets) {
        this.coordinator = coordinator;
        this.connection = connection;
        this.consumer = consumer;
        coordinator
                .inputs()
                .forEach(topic -> offsets.partitions(topic).forEach(partition -> inputs.put(partition, topic)));
    }

    /** Where each input must be read from. */
    Map<TopicPartition, Long> starts() {
        return inputs.entrySet().stream()
                .collect(toMap(
                        Map.Entry::getKey,
                        input -> coordinator.nextOffset(
                                input.getValue(), input.getKey().partition())));
    }

    void feed(ConsumerRecords<byte[], byte[]> records) {
        inputs.forEach((partition, topic) -> {
            OffsetAndMetadata next = records.nextOffsets().get(partition);
            if (next != null && feed(topic, partition, records.records(partition))) {
                heldUntil.remove(partition);
                coordinator.skipTo(topic, partition.partition(), next.offset());
            }
        });
        Map<Boolean, List<TopicPartition>> wanted = inputs.keySet().stream()
                .collect(Collectors.partitioningBy(partition -> coordinator.wants(requireNonNull(inputs.get(partition)))
                        && Monotonic.now() >= heldUntil.getOrDefault(partition, Long.MIN_VALUE)));
        consumer.resume(wanted.get(true));
        consumer.pause(wanted.get(false));
    }

    private boolean feed(Topic<?> topic, TopicPartition partition, List<ConsumerRecord<byte[], byte[]>> records) {
        for (ConsumerRecord<byte[], byte[]> record : records) {
            try {
                coordinator.onInput(
                        topic,
                        new Input(
                                record.topic(),
                                record.partition(),
                                record.offset(),
                                record.key(),
                                record.value(),
                                connection.codecs().framed(topic, record)),
                        Monotonic.now());
            } catch (RegistryUnavailableException e) {
                if (heldUntil.put(partition, Monotonic.now() + REGISTRY_RETRY_MS) == null) {
                    LOG.warn("{} waits at offset {}: {}", partition, record.offset(), e.getMessage());
                }
                consumer.seek(partition, record.offset());
                return false;
            }
        }
        return true;
    }
}
