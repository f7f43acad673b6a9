package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.schemas.FeedRecord;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.jspecify.annotations.Nullable;

/** Reads back from Kafka the parts of deliveries that were kept out of the heap. It blocks. Not thread-safe. */
final class DeliveryReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(50);

    /**
     * Polling one record at a time limits how much is decompressed, and leaves the consumer positioned right after the
     * wanted record.
     */
    private static final Map<String, Object> SETTINGS =
            Map.of("max.poll.records", 1, "fetch.max.wait.ms", 0, "auto.offset.reset", "earliest");

    private final Connection connection;
    private final Clients clients = new Clients();
    private @Nullable KafkaConsumer<byte[], byte[]> ledger;
    private @Nullable KafkaConsumer<byte[], byte[]> source;
    private long lastNumber = Long.MAX_VALUE;

    DeliveryReader(Connection connection) {
        this.connection = connection;
    }

    Delivery fromLedger(DeliveryTable.Waiting waiting) {
        TopicPartition partition = Topic.LEDGER.partition(connection.pool(), 0);
        if (ledger == null) {
            ledger = clients.own(connection.consumer(SETTINGS));
            ledger.assign(List.of(partition));
        }
        // Deliveries are in the ledger in the order of their numbers, so the next is usually just ahead.
        if (waiting.number() <= lastNumber || ledger.position(partition) < waiting.ledgerOffset()) {
            ledger.seek(partition, waiting.ledgerOffset());
        }
        lastNumber = waiting.number();
        return next(ledger, partition, record -> Connection.hasKey(record, waiting.key()))
                .filter(record -> record.value() != null)
                .flatMap(record -> connection.codecs().read(Topic.LEDGER, record))
                .flatMap(LedgerEntry::getDelivery)
                .map(Delivery::of)
                .orElseThrow(() -> new KafkaException("the ledger no longer has the entry " + waiting.key()));
    }

    /** The delivery with its whole record, if the feed's topic still has that. */
    Delivery withRecord(Delivery delivery) {
        FeedRecord place = delivery.record();
        TopicPartition partition = new TopicPartition(place.getTopic(), place.getPartition());
        if (source == null) {
            source = clients.own(connection.consumer(SETTINGS));
        }
        try {
            if (source.partitionsFor(place.getTopic()).size() <= place.getPartition()) {
                return delivery;
            }
            source.assign(List.of(partition));
            source.seek(partition, place.getOffset());
            return next(source, partition, record -> true)
                    .filter(record ->
                            record.offset() == place.getOffset() && record.timestamp() == place.getTimestamp())
                    .map(record -> {
                        FeedRecord whole = FeedRecords.of(record);
                        whole.setReplies(place.getReplies().orElse(null));
                        whole.setDeadLetters(place.getDeadLetters().orElse(null));
                        return delivery.with(whole, false);
                    })
                    .orElse(delivery);
        } catch (TopicAuthorizationException e) {
            return delivery;
        }
    }

    @Override
    public void close() {
        clients.close();
    }

    /** Polls for the next wanted record. Returns empty if there is none before the partition's end. */
    private static Optional<ConsumerRecord<byte[], byte[]>> next(
            KafkaConsumer<byte[], byte[]> consumer,
            TopicPartition partition,
            Predicate<ConsumerRecord<byte[], byte[]>> wanted) {
        while (true) {
            ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
            for (ConsumerRecord<byte[], byte[]> record : records) {
                if (wanted.test(record)) {
                    return Optional.of(record);
                }
            }
            if (records.isEmpty()
                    && consumer.position(partition)
                            >= requireNonNull(
                                    consumer.endOffsets(List.of(partition)).get(partition))) {
                return Optional.empty();
            }
        }
    }
}
