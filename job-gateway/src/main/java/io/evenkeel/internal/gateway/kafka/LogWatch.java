package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks the pool's topics every few seconds, without blocking. It ends the session if a topic has been deleted,
 * recreated or given more partitions. It also notes which partitions have no leader, and which partitions of the jobs
 * topic are held up by another producer's open transaction.
 */
final class LogWatch {
    private static final Logger LOG = LoggerFactory.getLogger(LogWatch.class);
    private static final long PERIOD_MS = 2000;
    /** How long a transaction may stay open before it is reported. A healthy producer's transactions are shorter. */
    private static final long PATIENCE_MS = 5000;

    private record Look(
            KafkaFuture<Map<String, TopicDescription>> topics,
            KafkaFuture<Map<TopicPartition, ListOffsetsResultInfo>> stable,
            KafkaFuture<Map<TopicPartition, ListOffsetsResultInfo>> ends) {
        boolean isAnswered() {
            return topics.isDone() && stable.isDone() && ends.isDone();
        }
    }

    /** The first offset of an open transaction, and when it was first seen. */
    private record Open(long offset, long since) {}

    private final Admin admin;
    private final Offsets offsets;
    private final Map<TopicPartition, Open> open = new HashMap<>();
    private final Map<Integer, String> held = new ConcurrentSkipListMap<>();
    private final Set<TopicPartition> leaderless = ConcurrentHashMap.newKeySet();
    private @Nullable Look look;
    private long nextAt = Monotonic.now();

    LogWatch(Admin admin, Offsets offsets) {
        this.admin = admin;
        this.offsets = offsets;
    }

    /** The partitions of the jobs topic that are held up, each with the cause. Any thread may read it. */
    Map<Integer, String> held() {
        return Collections.unmodifiableMap(held);
    }

    /** The partitions of the pool's topics that have no leader. Any thread may read the set. */
    Set<TopicPartition> leaderless() {
        return Collections.unmodifiableSet(leaderless);
    }

    void turn() {
        Look asked = look;
        if (asked == null && Monotonic.now() >= nextAt) {
            look = new Look(
                    admin.describeTopics(offsets.layouts().keySet()).allTopicNames(),
                    endsOfJobs(IsolationLevel.READ_COMMITTED),
                    endsOfJobs(IsolationLevel.READ_UNCOMMITTED));
        } else if (asked != null && asked.isAnswered()) {
            look = null;
            nextAt = Monotonic.now() + PERIOD_MS;
            try {
                Map<String, TopicDescription> topics = Connection.await(asked.topics());
                topics.forEach(this::requireSame);
                topics.values().forEach(this::noteLeaders);
                Map<TopicPartition, ListOffsetsResultInfo> stable = Connection.await(asked.stable());
                Connection.await(asked.ends())
                        .forEach((partition, end) -> note(
                                partition, requireNonNull(stable.get(partition)).offset(), end.offset()));
            } catch (UnknownTopicOrPartitionException e) {
                throw new KafkaException("one of the pool's topics has been deleted");
            } catch (RetriableException e) {
                LOG.debug("Kafka gave no answer about the pool's topics", e);
            }
        }
    }

    private KafkaFuture<Map<TopicPartition, ListOffsetsResultInfo>> endsOfJobs(IsolationLevel level) {
        return admin.listOffsets(
                        offsets.partitions(Topic.JOBS).stream()
                                .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest())),
                        new ListOffsetsOptions(level))
                .all();
    }

    private void requireSame(String name, TopicDescription topic) {
        if (!Offsets.layoutOf(topic).equals(offsets.layouts().get(name))) {
            throw new KafkaException("the topic " + name + " has been made again, or has more partitions");
        }
    }

    private void noteLeaders(TopicDescription topic) {
        for (TopicPartitionInfo info : topic.partitions()) {
            TopicPartition partition = new TopicPartition(topic.name(), info.partition());
            if (info.leader() == null && leaderless.add(partition)) {
                LOG.warn("{} has no leader, and whatever needs it waits", partition);
            } else if (info.leader() != null && leaderless.remove(partition)) {
                LOG.info("{} has a leader again", partition);
            }
        }
    }

    private void note(TopicPartition partition, long stable, long end) {
        Open before = open.get(partition);
        if (stable >= end || before == null || before.offset() != stable) {
            open.compute(partition, (unused, was) -> stable >= end ? null : new Open(stable, Monotonic.now()));
            if (held.remove(partition.partition()) != null) {
                LOG.info("{} is no longer held up", partition);
            }
        } else if (Monotonic.now() - before.since() >= PATIENCE_MS && !held.containsKey(partition.partition())) {
            String cause =
                    "another producer has left a transaction open at offset %d of %s".formatted(stable, partition);
            held.put(partition.partition(), cause);
            LOG.warn(
                    "Jobs are held up: {}. Those behind it wait until it ends or times out;"
                            + " 'kafka-transactions.sh describe-producers' names the producer",
                    cause);
        }
    }
}
