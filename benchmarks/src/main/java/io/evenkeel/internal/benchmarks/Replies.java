package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;

/** The topic on which a submitter learns that its jobs have ended. It is read with {@code read_committed}. */
final class Replies {
    private static final Duration SILENCE = Duration.ofMinutes(2);

    private final KafkaConsumer<byte[], byte[]> consumer;

    Replies(Lifetime lifetime, Connection pool, String topic) {
        consumer = lifetime.start(Clients::new).own(pool.consumer());
        consumer.assign(pool.partitions(consumer, topic));
    }

    /** Counts the replies that come within this time. */
    int countFor(Duration time) {
        int count = 0;
        for (long end = Monotonic.now() + time.toMillis(); Monotonic.now() < end; ) {
            count += consumer.poll(Duration.ofMillis(Math.max(0, end - Monotonic.now())))
                    .count();
        }
        return count;
    }

    /** {@code nameOf} gives the name of the job that a reply is for, and may check the reply. */
    void await(int jobs, Function<ConsumerRecord<byte[], byte[]>, byte[]> nameOf) {
        Set<String> ended = new HashSet<>();
        while (ended.size() < jobs) {
            ConsumerRecords<byte[], byte[]> records = consumer.poll(SILENCE);
            // A poll also returns when it has passed only the marker of a transaction.
            if (records.isEmpty() && records.nextOffsets().isEmpty()) {
                throw new EvenkeelException("gave up when %d of %d jobs had ended".formatted(ended.size(), jobs));
            }
            for (ConsumerRecord<byte[], byte[]> record : records) {

                ended.add(new String(nameOf.apply(record), UTF_8));
            }
        }
    }
}
