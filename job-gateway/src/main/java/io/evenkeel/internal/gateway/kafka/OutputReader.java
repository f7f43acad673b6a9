package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import java.time.Duration;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Reads attempts' logs from the output topic on demand, apart from the loop that schedules. Thread-safe. */
public final class OutputReader implements AutoCloseable {
    private static final int MAX_CONSUMERS = 4;
    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration TIME_LIMIT = Duration.ofSeconds(3);

    /** How far the clock that stamps the records may be behind a gateway's. */
    private static final Duration CLOCK_SKEW = Duration.ofMinutes(5);

    /**
     * Fetches return at once, because a fetch that waits at the broker would delay the consumer's next user. Polls are
     * small, because only their size limits how much is decompressed.
     */
    private static final Map<String, Object> SETTINGS =
            Map.of("fetch.max.wait.ms", 0, "fetch.min.bytes", 1, "max.poll.records", 16);

    private final Connection connection;
    private final Bookmarks bookmarks = new Bookmarks();
    private final Semaphore turns = new Semaphore(MAX_CONSUMERS, true);
    private final Deque<KafkaConsumer<byte[], byte[]>> idle = new ConcurrentLinkedDeque<>();
    private volatile boolean closed;

    public OutputReader(Connection connection) {
        this.connection = connection;
    }

    /**
     * Reads what the output topic holds of a log, from a byte offset on. The excerpt is empty if the pool has no output
     * topic. After an {@link UnavailableException}, the next call continues the search from where this one stopped.
     *
     * @param sinceMs a time before the log began, in milliseconds since 1970
     * @param enoughBytes reading stops once the excerpt holds this many bytes
     */
    public Excerpt read(String key, long sinceMs, long offset, int enoughBytes) throws InterruptedException {
        if (!turns.tryAcquire(TIME_LIMIT.toMillis(), TimeUnit.MILLISECONDS)) {
            throw new UnavailableException("the gateway is busy reading other logs; try again");
        }
        try {
            KafkaConsumer<byte[], byte[]> consumer =
                    requireNonNullElseGet(idle.poll(), () -> connection.consumer(SETTINGS));
            try {
                return scan(consumer, key, sinceMs, offset, enoughBytes);
            } finally {
                idle.push(consumer);
            }
        } catch (UnknownTopicOrPartitionException | TopicAuthorizationException e) {
            connection.warnOnce("Logs show only the end of each job's output: " + connection.describe(e));
            return nothing(offset);
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        } finally {
            turns.release();
            if (closed) {
                close();
            }
        }
    }

    /** An empty excerpt, for a log that the topic does not have. */
    public static Excerpt nothing(long offset) {
        return new Excerpt(offset, 0);
    }

    @Override
    public void close() {
        closed = true;
        try (Clients clients = new Clients()) {
            Stream.generate(idle::poll).takeWhile(Objects::nonNull).forEach(clients::own);
        }
    }

    private Excerpt scan(
            KafkaConsumer<byte[], byte[]> consumer, String key, long sinceMs, long offset, int enoughBytes) {
        TopicPartition partition = connection.partitionFor(consumer, Topic.OUTPUT, key);
        consumer.assign(List.of(partition));
        long end = requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
        Bookmarks.Bookmark start = bookmarks
                .before(key, offset)
                .filter(bookmark -> bookmark.position() <= end)
                .orElseGet(() -> new Bookmarks.Bookmark(
                        0, firstSince(consumer, partition, sinceMs).orElse(end)));
        consumer.seek(partition, start.position());
        Excerpt excerpt = new Excerpt(offset, start.offset(), enoughBytes);
        byte[] wanted = key.getBytes(UTF_8);
        long deadline = Monotonic.now() + TIME_LIMIT.toMillis();
        while (consumer.position(partition) < end && Monotonic.now() < deadline) {
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                if (Arrays.equals(record.key(), wanted)) {
                    bookmarks.put(key, new Bookmarks.Bookmark(excerpt.length(), record.offset()));
                    connection
                            .codecs()
                            .read(Topic.OUTPUT, record)
                            .filter(chunk -> chunk.getOffset() >= 0)
                            .ifPresent(excerpt::add);
                    if (excerpt.isComplete() || excerpt.isFull()) {
                        return excerpt;
                    }
                }
            }
        }
        bookmarks.put(key, new Bookmarks.Bookmark(excerpt.length(), consumer.position(partition)));
        if (consumer.position(partition) < end) {
            if (excerpt.nextOffset() == offset) {
                throw new UnavailableException("the log has not been found among the others yet; try again");
            }
            excerpt.cutShort();
        }
        return excerpt;
    }

    private static Optional<Long> firstSince(KafkaConsumer<?, ?> consumer, TopicPartition partition, long sinceMs) {
        return Optional.ofNullable(consumer.offsetsForTimes(
                                Map.of(partition, Math.max(0, sinceMs - CLOCK_SKEW.toMillis())))
                        .get(partition))
                .map(OffsetAndTimestamp::offset);
    }
}
