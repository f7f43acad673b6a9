package io.evenkeel.internal.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.DisconnectException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Makes the clients of one pool. Thread-safe; it holds nothing open. */
public final class Connection {
    /** The longest that a call to Kafka blocks, and so the longest before an unreachable broker is reported. */
    public static final Duration CALL_TIMEOUT = Duration.ofSeconds(8);

    private final Pool pool;
    private final Metrics metrics;
    private final Codecs codecs;

    public Connection(Pool pool) {
        this.pool = pool;
        metrics = new Metrics(pool.name());
        codecs = new Codecs(pool, metrics);
    }

    public Pool pool() {
        return pool;
    }

    /** Of whatever uses this connection. */
    public Metrics metrics() {
        return metrics;
    }

    public Codecs codecs() {
        return codecs;
    }

    public Admin admin() {
        Map<String, Object> config = config(Map.of("request.timeout.ms", 5000));
        config.put("default.api.timeout.ms", (int) CALL_TIMEOUT.toMillis());
        return Admin.create(config);
    }

    /** An idempotent producer that sends at once: lingering would add its delay to every round. */
    public Producer<byte[], byte[]> producer() {
        return producer(Map.of());
    }

    public Producer<byte[], byte[]> producer(Map<String, Object> fixed) {
        Map<String, Object> config = config(Map.of(
                "linger.ms",
                0,
                "batch.size",
                256 * 1024,
                "retry.backoff.ms",
                20,
                "max.block.ms",
                CALL_TIMEOUT.toMillis(),
                "request.timeout.ms",
                5000,
                "delivery.timeout.ms",
                30_000));
        config.putAll(Map.of("acks", "all", "enable.idempotence", true));
        config.putAll(fixed);
        return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
    }

    /** A consumer in no group, which sees only committed records and is positioned by its owner. */
    public KafkaConsumer<byte[], byte[]> consumer() {
        return consumer(Map.of());
    }

    public KafkaConsumer<byte[], byte[]> consumer(Map<String, Object> fixed) {
        Map<String, Object> config = config(Map.of(
                // A fetch that is parked at the broker holds up a newly assigned partition for this long.
                "fetch.max.wait.ms", 500,
                "max.poll.records", 2000,
                "request.timeout.ms", 10_000,
                "default.api.timeout.ms", (int) CALL_TIMEOUT.toMillis()));
        config.putAll(Map.of(
                "enable.auto.commit",
                false,
                "allow.auto.create.topics",
                false,
                "auto.offset.reset",
                "earliest",
                "isolation.level",
                "read_committed"));
        config.putAll(fixed);
        return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    /** All partitions of the topic, in order. Throws a {@link KafkaException} if it does not exist yet. */
    public List<TopicPartition> partitions(KafkaConsumer<?, ?> consumer, Topic<?> topic) {
        int count = consumer.partitionsFor(topic.in(pool)).size();
        if (count == 0) {
            throw new UnknownTopicOrPartitionException(
                    "the topic " + topic.in(pool) + " does not exist yet; a gateway creates it");
        }
        return IntStream.range(0, count)
                .mapToObj(index -> topic.partition(pool, index))
                .toList();
    }

    /** The one partition of the topic that holds the records with this key. */
    public TopicPartition partitionFor(KafkaConsumer<?, ?> consumer, Topic<?> topic, String key) {
        return topic.partition(
                pool, Topic.partitionOf(key, partitions(consumer, topic).size()));
    }

    public static boolean hasKey(ConsumerRecord<byte[], byte[]> record, String key) {
        return Arrays.equals(record.key(), key.getBytes(UTF_8));
    }

    /** One line on a failed call to Kafka, with the brokers' address. */
    public String describe(KafkaException failure) {
        if (failure instanceof RegistryUnavailableException) {
            return String.valueOf(failure.getMessage());
        }
        Throwable cause = failure;
        while (cause.getCause() != null && !(cause instanceof ApiException)) {
            cause = cause.getCause();
        }
        String message = Text.printable(String.valueOf(cause.getMessage()));
        return cause instanceof RetriableException && !(cause instanceof UnknownTopicOrPartitionException)
                ? "no answer from Kafka at " + pool.bootstrapServers()
                : "Kafka at " + pool.bootstrapServers() + ": " + message;
    }

    /** Waits for an admin call, which times out by itself, and throws its failure unwrapped. */
    public static <T> T await(Future<T> future) {
        return await(future, CALL_TIMEOUT.multipliedBy(2));
    }

    public static <T> T await(Future<T> future, Duration timeout) {
        try {
            return future.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            throw new DisconnectException("no answer in time");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof KafkaException cause ? cause : new KafkaException(e.getCause());
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private Map<String, Object> config(Map<String, Object> defaults) {
        Map<String, Object> config = new HashMap<>(defaults);
        config.put("enable.metrics.push", false);
        config.putAll(pool.kafkaConfig());
        config.keySet()
                .removeAll(List.of(
                        "group.id",
                        "group.instance.id",
                        "transactional.id",
                        "partitioner.class",
                        "partitioner.ignore.keys"));
        config.put("bootstrap.servers", pool.bootstrapServers());
        return config;
    }
}
