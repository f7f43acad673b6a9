package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InvalidSessionTimeoutException;

/**
 * Elects the active gateway. All gateways join one consumer group on a topic with one partition, and the gateway that
 * is assigned the partition wins. The result may be stale, so it is only advice. Fencing by the transactional id (see
 * {@link Term}) is what keeps two gateways from both acting.
 */
final class Election implements AutoCloseable {
    /**
     * The session timeouts to try, in order, if the user gave none. The last is the lowest that brokers allow by
     * default.
     */
    private static final List<Duration> DEFAULT_TIMEOUTS = List.of(Duration.ofMillis(2500), Duration.ofSeconds(6));

    /** Kept short, because a standby learns only from its next heartbeat that the active gateway has gone. */
    private static final int HEARTBEAT_MS = 100;

    private final Connection connection;
    private final String candidate;
    private final Queue<Duration> timeouts;
    private KafkaConsumer<byte[], byte[]> consumer;
    private boolean won;

    /**
     * Joins the election's group. The timeout is how long the group takes to notice that the active gateway has died.
     */
    Election(Connection connection, String candidate, Optional<Duration> timeout) {
        this.connection = connection;
        this.candidate = candidate;
        timeouts = new ArrayDeque<>(timeout.map(List::of).orElse(DEFAULT_TIMEOUTS));
        consumer = join();
    }

    private KafkaConsumer<byte[], byte[]> join() {
        KafkaConsumer<byte[], byte[]> member = connection.consumer(Map.of(
                "group.id",
                Term.transactionalId(connection.pool()),
                "client.id",
                candidate,
                "group.protocol",
                "classic",
                // Sticky, so that a standby which joins does not unseat the active gateway.
                "partition.assignment.strategy",
                CooperativeStickyAssignor.class.getName(),
                "session.timeout.ms",
                (int) timeouts.element().toMillis(),
                "heartbeat.interval.ms",
                HEARTBEAT_MS,
                "max.poll.interval.ms",
                300_000));
        member.subscribe(List.of(Topic.REQUESTS.in(connection.pool())), new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                member.pause(partitions);
                partitions.forEach(partition -> member.seek(partition, 0));
                won = !member.assignment().isEmpty();
            }

            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                won &= partitions.isEmpty();
            }
        });
        return member;
    }

    /** Takes part in the group without blocking, and returns whether this gateway should be the active one. */
    boolean poll() {
        try {
            consumer.poll(Duration.ZERO);
        } catch (InvalidSessionTimeoutException e) {
            Duration timeout = timeouts.remove();
            if (!timeouts.isEmpty()) {
                close();
                consumer = join();
                return false;
            }
            throw new EvenkeelException(
                    ("the brokers refuse an election timeout of %s; give an --election-timeout between their"
                                    + " group.min.session.timeout.ms and group.max.session.timeout.ms")
                            .formatted(Durations.format(timeout)),
                    e);
        }
        return won;
    }

    /** Leaves the group, so that a standby takes over at once. */
    @Override
    public void close() {
        Clients.close(consumer);
    }
}
