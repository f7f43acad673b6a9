package io.evenkeel.it.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.RecordSerde;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;

/** A Kafka cluster through its own clients and plain topic names, so that no rename in the product is followed. */
final class Cluster implements AutoCloseable {
    private final String servers;
    private final Admin admin;

    Cluster(String servers) {
        this.servers = servers;
        admin = Admin.create(Map.of("bootstrap.servers", servers));
    }

    String servers() {
        return servers;
    }

    List<String> topics(String pool) {
        return join(admin.listTopics().names()).stream()
                .filter(name -> name.startsWith(pool + "."))
                .sorted()
                .toList();
    }

    /** The settings that the topic was given, without the broker's defaults. */
    Map<String, String> config(String topic) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        return new TreeMap<>(join(admin.describeConfigs(List.of(resource)).all()).get(resource).entries().stream()
                .filter(entry -> entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG)
                .collect(toMap(ConfigEntry::name, ConfigEntry::value)));
    }

    String id(String topic) {
        return join(admin.describeTopics(List.of(topic)).allTopicNames())
                .get(topic)
                .topicId()
                .toString();
    }

    /** Returns once the broker shows the setting. */
    void configure(List<String> topics, String name, String value) {
        List<AlterConfigOp> change = List.of(new AlterConfigOp(new ConfigEntry(name, value), AlterConfigOp.OpType.SET));
        join(admin.incrementalAlterConfigs(topics.stream()
                        .collect(toMap(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic), topic -> change)))
                .all());
        await().atMost(ChildProcess.PATIENCE)
                .until(() -> topics.stream()
                        .allMatch(topic -> value.equals(config(topic).get(name))));
    }

    /** Returns once every partition has a leader that answers. */
    void create(List<NewTopic> topics) {
        join(admin.createTopics(topics).all());
        await().atMost(ChildProcess.PATIENCE)
                .ignoreExceptions()
                .until(() -> !ends(topics.stream().map(NewTopic::name).toList()).isEmpty());
    }

    /** Where each partition ends, counting markers and uncommitted records. */
    Map<TopicPartition, Long> ends(Collection<String> topics) {
        Map<TopicPartition, OffsetSpec> wanted = join(
                        admin.describeTopics(topics).allTopicNames())
                .values()
                .stream()
                .flatMap(topic -> IntStream.range(0, topic.partitions().size())
                        .mapToObj(index -> new TopicPartition(topic.name(), index)))
                .collect(toMap(partition -> partition, partition -> OffsetSpec.latest()));
        return join(admin.listOffsets(wanted).all()).entrySet().stream()
                .collect(toMap(Map.Entry::getKey, end -> end.getValue().offset()));
    }

    /** The committed records, by partition and offset. */
    List<ConsumerRecord<byte[], byte[]>> read(String topic) {
        Map<TopicPartition, Long> ends = ends(List.of(topic));
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of("bootstrap.servers", servers, "isolation.level", "read_committed", "fetch.max.wait.ms", 20),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(ends.keySet());
            consumer.seekToBeginning(ends.keySet());
            await("the end of " + topic)
                    .atMost(ChildProcess.PATIENCE)
                    .pollInSameThread()
                    .pollInterval(Duration.ofMillis(1))
                    .until(() -> {
                        consumer.poll(Duration.ofMillis(50)).forEach(records::add);
                        return ends.entrySet().stream()
                                .allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
                    });
        }
        records.sort(Comparator.comparingInt(ConsumerRecord::partition));
        return records;
    }

    /** The committed values, as today's code decodes them. */
    <T extends SpecificRecord> List<T> read(String topic, Class<T> type) {
        Deserializer<T> decoder = RecordSerde.of(Pool.at(servers), type).deserializer();
        return read(topic).stream()
                .map(record -> decoder.deserialize(topic, record.headers(), record.value()))
                .toList();
    }

    void write(String topic, String key, String text) throws InterruptedException, ExecutionException {
        write(topic, key, text.getBytes(UTF_8));
    }

    void write(String topic, String key, byte[] value) throws InterruptedException, ExecutionException {
        try (KafkaProducer<byte[], byte[]> producer = producer(Map.of())) {
            producer.send(new ProducerRecord<>(topic, key.getBytes(UTF_8), value))
                    .get();
        }
    }

    KafkaProducer<byte[], byte[]> producer(Map<String, Object> settings) {
        Map<String, Object> all = new HashMap<>(settings);
        all.put("bootstrap.servers", servers);
        return new KafkaProducer<>(all, new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Override
    public void close() {
        admin.close();
    }

    private static <T> T join(KafkaFuture<T> future) {
        return future.toCompletionStage().toCompletableFuture().join();
    }
}
