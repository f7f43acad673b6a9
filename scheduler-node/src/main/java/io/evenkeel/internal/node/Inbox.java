package io.evenkeel.internal.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/**
 * Reads a host's arrivals and notices, and just those partitions of the exchange topic that its in-neighbours write.
 */
final class Inbox {
    private static final long CHECK_PERIOD_MS = 1000;

    private final Connection connection;
    private final Codecs codecs;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Set<String> ids;
    private final String arrivalsTopic;
    private final TopicPartition notices;
    private final Set<TopicPartition> alwaysRead;
    private final int arrivalsPartitions;
    private final int exchangePartitions;

    /** Where the newest step begins on each partition that a node here needs. */
    private final Map<TopicPartition, Long> needed = new HashMap<>();

    private long step;
    private boolean gatewaysAreCurrent;
    private long nextCheckAt = Monotonic.now();

    Inbox(Connection connection, KafkaConsumer<byte[], byte[]> consumer, Set<String> ids) {
        this.connection = connection;
        codecs = connection.codecs();
        this.consumer = consumer;
        this.ids = ids;
        arrivalsTopic = Topic.ARRIVALS.in(connection.pool());
        List<TopicPartition> all = connection.partitions(consumer, Topic.ARRIVALS);
        arrivalsPartitions = all.size();
        notices = Topic.NOTICES.partition(connection.pool(), 0);
        alwaysRead = Stream.concat(
                        Stream.of(notices), ids.stream().map(id -> all.get(Topic.partitionOf(id, all.size()))))
                .collect(toSet());
        // Asking now also fetches the topic's metadata, which would otherwise delay the first round.
        exchangePartitions = connection.partitions(consumer, Topic.EXCHANGE).size();
        // A partition that is assigned later must wait for the fetch in progress to return. So the first exchange
        // partition, the only one that a small pool uses, is assigned from the start.
        Set<TopicPartition> first = new HashSet<>(alwaysRead);
        first.add(Topic.EXCHANGE.partition(connection.pool(), 0));
        consumer.assign(first);
        consumer.endOffsets(first).forEach(consumer::seek);
    }

    /** Waits up to {@code timeout} for records, and hands over those that came. */
    void deliverTo(NodeHost host, Duration timeout) {
        checkLayout();
        ConsumerRecords<byte[], byte[]> records = consumer.poll(timeout);
        List<Arrivals> opened = new ArrayList<>();
        List<ConsumerRecord<byte[], byte[]>> rounds = new ArrayList<>();
        for (ConsumerRecord<byte[], byte[]> record : records) {
            if (record.topic().equals(notices.topic())) {
                if (isForUs(record)) {
                    codecs.read(Topic.NOTICES, record).ifPresent(host::onNotice);
                }
            } else if (!record.topic().equals(arrivalsTopic)) {
                rounds.add(record);
            } else if (isForUs(record)) {
                codecs.read(Topic.ARRIVALS, record).filter(this::fitsTopic).ifPresent(opened::add);
            }
        }
        // Newest first, so that a host which has fallen behind skips the steps that it missed.
        opened.sort(comparingLong(Arrivals::getStep).reversed());
        for (Arrivals arrivals : opened) {
            if (host.onArrivals(arrivals, Monotonic.now())) {
                need(arrivals);
                gatewaysAreCurrent |= arrivals.getGraph().isPresent();
            }
        }
        if (!opened.isEmpty()) {
            reassign();
        }
        rounds.forEach(round -> deliver(round, host));
    }

    /** Whether a gateway of 0.2.0 or later has been active, after which none of 0.1.0 can run in the pool. */
    boolean gatewaysAreCurrent() {
        return gatewaysAreCurrent;
    }

    /** Ends the session if a topic has been made again with other partitions. The consumer answers from its cache. */
    private void checkLayout() {
        if (Monotonic.now() >= nextCheckAt) {
            nextCheckAt = Monotonic.now() + CHECK_PERIOD_MS;
            if (connection.partitions(consumer, Topic.ARRIVALS).size() != arrivalsPartitions
                    || connection.partitions(consumer, Topic.EXCHANGE).size() != exchangePartitions) {
                throw new KafkaException("the partitions of the pool's topics have changed");
            }
        }
    }

    private void deliver(ConsumerRecord<byte[], byte[]> round, NodeHost host) {
        try {
            codecs.read(Topic.EXCHANGE, round).ifPresent(exchange -> host.onExchange(exchange, Monotonic.now()));
        } catch (IllegalArgumentException e) {
            codecs.skip(Topic.EXCHANGE, round.partition(), round.offset(), String.valueOf(e.getMessage()));
        }
    }

    private boolean isForUs(ConsumerRecord<byte[], byte[]> record) {
        return record.key() != null && ids.contains(new String(record.key(), UTF_8));
    }

    private boolean fitsTopic(Arrivals arrivals) {
        IntPredicate exists = partition -> partition >= 0 && partition < exchangePartitions;
        return exists.test(arrivals.getWriteTo())
                && arrivals.getReadFrom().stream()
                        .allMatch(from -> exists.test(from.getPartition()) && from.getOffset() >= 0);
    }

    private void need(Arrivals arrivals) {
        if (arrivals.getStep() > step) {
            step = arrivals.getStep();
            // A host of many nodes reads their arrivals one by one. If it cleared the set, it would drop partitions
            // only to assign them again.
            if (ids.size() == 1) {
                needed.clear();
            }
        }
        for (Position from : arrivals.getReadFrom()) {
            needed.put(Topic.EXCHANGE.partition(connection.pool(), from.getPartition()), from.getOffset());
        }
    }

    private void reassign() {
        Set<TopicPartition> before = consumer.assignment();
        Set<TopicPartition> after = new HashSet<>(alwaysRead);
        after.addAll(needed.keySet());
        if (!after.equals(before)) {
            consumer.assign(after);
            needed.forEach((partition, offset) -> {
                if (!before.contains(partition)) {
                    consumer.seek(partition, offset);
                }
            });
        }
    }
}
