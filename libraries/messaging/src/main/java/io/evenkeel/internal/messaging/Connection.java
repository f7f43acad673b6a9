package io.evenkeel.internal.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.security.auth.login.LoginException;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the clients of one pool. Thread-safe; it holds nothing open. */
public final class Connection {
    /** The longest that a call to Kafka blocks, and so the longest before an unreachable broker is reported. */
    public static final Duration CALL_TIMEOUT = Duration.ofSeconds(8);

    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    private static final Pattern EXPIRED = Pattern.compile("Expiring \\d+ record\\(s\\) for ([\\w.-]+):");

    private final Pool pool;
    private final Metrics metrics;
    private final Codecs codecs;
    private final ClientSettings settings;
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private final Set<String> opened = ConcurrentHashMap.newKeySet();

    public Connection(Pool pool) {
        this.pool = pool;
        metrics = new Metrics(pool.name());
        codecs = new Codecs(pool, metrics);
        settings = new ClientSettings(pool, this::warnOnce);
    }

    public Pool pool() {
        return pool;
    }

    /** The metrics of the gateway, node or client that uses this connection. */
    public Metrics metrics() {
        return metrics;
    }

    public Codecs codecs() {
        return codecs;
    }

    public Admin admin() {
        return open("admin client", () -> Admin.create(settings.admin()));
    }

    /** An idempotent producer that sends at once: lingering would add its delay to every round. */
    public Producer<byte[], byte[]> producer() {
        return producer(Map.of());
    }

    public Producer<byte[], byte[]> producer(Map<String, Object> fixed) {
        return open(
                "producer",
                () -> new KafkaProducer<>(
                        settings.producer(fixed), new ByteArraySerializer(), new ByteArraySerializer()));
    }

    /** For bulky records that often compress well. The user's own choice of compression prevails. */
    public Producer<byte[], byte[]> compressingProducer(Map<String, Object> fixed) {
        return producer(settings.compressing(fixed));
    }

    /** A consumer in no group, which sees only committed records and is positioned by its owner. */
    public KafkaConsumer<byte[], byte[]> consumer() {
        return consumer(Map.of());
    }

    public KafkaConsumer<byte[], byte[]> consumer(Map<String, Object> fixed) {
        return open(
                "consumer",
                () -> new KafkaConsumer<>(
                        settings.consumer(fixed), new ByteArrayDeserializer(), new ByteArrayDeserializer()));
    }

    /** All partitions of the topic, in order. Throws a {@link KafkaException} if it does not exist yet. */
    public List<TopicPartition> partitions(KafkaConsumer<?, ?> consumer, Topic<?> topic) {
        return partitions(consumer, topic.in(pool));
    }

    public List<TopicPartition> partitions(KafkaConsumer<?, ?> consumer, String topic) {
        int count = consumer.partitionsFor(topic).size();
        if (count == 0) {
            throw new UnknownTopicOrPartitionException(
                    "the topic " + topic + " does not exist yet; a gateway creates it");
        }
        return IntStream.range(0, count)
                .mapToObj(index -> new TopicPartition(topic, index))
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
                ? "no answer from Kafka at " + pool.bootstrapServers() + expiredPartition(message)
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

    /** Logs a warning that each new session would otherwise repeat. There must be few different ones. */
    public void warnOnce(String warning) {
        if (warned.add(warning)) {
            LOG.warn("{}", warning);
        }
    }

    /**
     * Makes a Kafka client. A failure usually means bad properties, so it is thrown as a final
     * {@link EvenkeelException}. It stays a {@link KafkaException}, which callers retry, in two cases: the cause may be
     * temporary, such as a failed login or DNS lookup; or a client of this kind has been made before, so its key files
     * may just be in the middle of being replaced.
     */
    private <T> T open(String kind, Supplier<T> constructor) {
        try {
            T client = constructor.get();
            opened.add(kind);
            return client;
        } catch (KafkaException e) {
            List<Throwable> causes = Stream.<Throwable>iterate(e, Objects::nonNull, Throwable::getCause)
                    .toList();
            if (opened.contains(kind) || causes.stream().anyMatch(Connection::isTransient)) {
                throw e;
            }
            String reasons = causes.stream()
                    .skip(causes.size() > 1 ? 1 : 0)
                    .map(Throwable::getMessage)
                    .filter(Objects::nonNull)
                    .distinct()
                    .collect(joining(": "));
            throw new EvenkeelException(
                    "Kafka's %s cannot start with these client properties: %s".formatted(kind, Text.printable(reasons)),
                    e);
        }
    }

    /** A producer names the partition for which its records expired, and that may be the only one in trouble. */
    private static String expiredPartition(String message) {
        Matcher expired = EXPIRED.matcher(message);
        return expired.lookingAt() ? " for " + expired.group(1) : "";
    }

    private static boolean isTransient(Throwable cause) {
        return cause instanceof LoginException
                || cause instanceof InterruptException
                || String.valueOf(cause.getMessage()).contains("resolvable bootstrap");
    }
}
