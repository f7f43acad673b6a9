package io.evenkeel.internal.gateway.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Groups;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.schemas.FeedSpec;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.RangeAssignor;
import org.apache.kafka.clients.consumer.RoundRobinAssignor;
import org.apache.kafka.clients.consumer.StickyAssignor;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The pool's static membership of a direct feed's consumer group. Every gateway of the pool uses the same
 * {@code group.instance.id}, so a new active gateway replaces the old one without a rebalance. The member uses the
 * classic group protocol, which groups of either protocol accept, and in which a new instance fences its dead
 * predecessor at once. The methods block.
 */
public final class StaticMembership {
    /**
     * The assignors that the member offers. There are several, because a group needs an assignor that all its members
     * support.
     */
    public static final List<String> ASSIGNORS = Stream.of(
                    RangeAssignor.class,
                    RoundRobinAssignor.class,
                    StickyAssignor.class,
                    CooperativeStickyAssignor.class)
            .map(Class::getName)
            .toList();

    private static final Logger LOG = LoggerFactory.getLogger(StaticMembership.class);

    /** Time for a standby to take over, and the most that plain consumers wait after the last gateway has stopped. */
    private static final int SESSION_MS = 20_000;

    private static final Duration POLL = Duration.ofMillis(50);

    private final Connection connection;
    private final Admin admin;
    private final String topic;
    private final String group;
    /**
     * The {@code group.instance.id}. Kafka requires it to be a valid topic name, which limits its length, so it is made
     * from a hash.
     */
    private final String instanceId;

    public StaticMembership(Connection connection, Admin admin, FeedSpec feed) {
        this.connection = connection;
        this.admin = admin;
        topic = feed.getTopic();
        group = feed.getGroup().orElseThrow();
        instanceId = "evenkeel-" + UUID.nameUUIDFromBytes((connection.pool().name() + "/" + topic).getBytes(UTF_8));
    }

    /**
     * Joins the group while the gateways are still holding their election, and leaves the membership for the winner to
     * take over. Brokers delay the first join of an empty group, by default for 3 s, so this lets the two waits
     * overlap. It does nothing if the group is stable or already has this member, or if the election is over, since
     * joining would then fence the winner.
     */
    public void reserve(BooleanSupplier undecided, BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            if (!undecided.getAsBoolean()
                    || Groups.describe(admin, group)
                            .filter(found -> Groups.isStable(found)
                                    || found.members().stream()
                                            .anyMatch(member ->
                                                    member.groupInstanceId().equals(Optional.of(instanceId))))
                            .isPresent()) {
                return;
            }
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connect());
            Reservation reservation = new Reservation(consumer);
            consumer.subscribe(List.of(topic), reservation);
            long until = Monotonic.now() + SESSION_MS;
            while (!reservation.made && running.getAsBoolean() && Monotonic.now() < until) {
                consumer.poll(POLL);
            }
        } catch (KafkaException e) {
            LOG.debug("The place in the group {} was not reserved, or a gateway has taken it already", group, e);
        }
    }

    KafkaConsumer<byte[], byte[]> connect() {
        return connection.consumer(Map.of(
                "group.id",
                group,
                "group.instance.id",
                instanceId,
                "group.protocol",
                "classic",
                "partition.assignment.strategy",
                ASSIGNORS,
                "session.timeout.ms",
                SESSION_MS,
                "heartbeat.interval.ms",
                1000,
                "metadata.max.age.ms",
                2000));
    }

    /**
     * Removes the member from the group, so that the other members get its partitions at once. Closing a static member
     * does not do that.
     */
    void vacate() {
        Connection.await(admin.removeMembersFromConsumerGroup(
                        group, new RemoveMembersFromConsumerGroupOptions(List.of(new MemberToRemove(instanceId))))
                .all());
    }

    private static final class Reservation implements ConsumerRebalanceListener {
        private final KafkaConsumer<byte[], byte[]> consumer;
        private boolean made;

        Reservation(KafkaConsumer<byte[], byte[]> consumer) {
            this.consumer = consumer;
        }

        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
            consumer.pause(partitions);
            partitions.forEach(partition -> consumer.seek(partition, 0));
            made = true;
        }

        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {}
    }
}
