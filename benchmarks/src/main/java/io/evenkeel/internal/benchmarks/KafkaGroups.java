package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Kafka's own ways of dealing out a topic's records. */
final class KafkaGroups {
    private static final Duration POLL = Duration.ofMillis(100);

    private KafkaGroups() {}

    /** One consumer for each partition, which runs its jobs between its polls and commits by itself. */
    static WorkTopic consumerGroup(Lifetime lifetime, Connection pool, int consumers) {
        return consumerGroup(lifetime, pool, new WorkTopic(lifetime, pool, consumers));
    }

    static WorkTopic consumerGroup(Lifetime lifetime, Connection pool, WorkTopic work) {
        int consumers = work.partitions();
        PollingThreads threads = lifetime.start(PollingThreads::new);
        for (int i = 0; i < consumers; i++) {
            threads.add(clients -> {
                KafkaConsumer<byte[], byte[]> consumer = clients.own(pool.consumer(
                        Map.of("group.id", work.name(), "enable.auto.commit", true, "max.poll.records", 500)));
                consumer.subscribe(List.of(work.name()));
                return () -> consumer.poll(POLL).forEach(work::run);
            });
        }
        awaitConsumers(pool, work, consumers);
        return work;
    }

    /** One consumer for each core, each of which takes at most so many records at a time. */
    static Peer shareGroup(Lifetime lifetime, Connection pool, int partitions, int records) {
        return shareGroup(
                lifetime, pool, partitions, Map.of("max.poll.records", records, "share.acquire.mode", "record_limit"));
    }

    /**
     * For the most records a second. Each consumer has a partition to itself, since the broker bounds the records that
     * are out at once in each, and takes whole batches as the producer wrote them, however far past its limit.
     */
    static Peer shareGroupForEmptyJobs(Lifetime lifetime, Connection pool) {
        return shareGroup(
                lifetime,
                pool,
                Peer.TOTAL_CORES,
                Map.of("max.poll.records", 200, "share.acquire.mode", "batch_optimized"));
    }

    private static Peer shareGroup(Lifetime lifetime, Connection pool, int partitions, Map<String, Object> fetching) {
        WorkTopic work = new WorkTopic(lifetime, pool, partitions);
        String group = work.name();
        try (Admin admin = pool.admin()) {
            Connection.await(admin.incrementalAlterConfigs(Map.of(
                            new ConfigResource(ConfigResource.Type.GROUP, group),
                            List.of(new AlterConfigOp(
                                    new ConfigEntry("share.auto.offset.reset", "earliest"), AlterConfigOp.OpType.SET))))
                    .all());
        }
        Map<String, Object> config = new HashMap<>(fetching);
        config.put("bootstrap.servers", pool.pool().bootstrapServers());
        config.put("group.id", group);
        PollingThreads threads = lifetime.start(PollingThreads::new);
        for (int i = 0; i < Peer.TOTAL_CORES; i++) {
            KafkaShareConsumer<byte[], byte[]> consumer =
                    new KafkaShareConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
            consumer.subscribe(List.of(group));
            threads.add(
                    unused -> () -> consumer.poll(POLL).forEach(work::run),
                    () -> consumer.close(Duration.ofSeconds(1)));
        }
        awaitMembers(
                pool,
                Peer.TOTAL_CORES,
                admin ->
                        requireNonNull(Connection.await(admin.describeShareGroups(List.of(group))
                                                .all())
                                        .get(group))
                                .members()
                                .stream()
                                .filter(member ->
                                        !member.assignment().topicPartitions().isEmpty())
                                .count());
        // A member learns of its assignment at its next heartbeat, 5 s later by default.
        Batch.sleep(5500);
        return work;
    }

    /** One thread that does the jobs of each poll and replies in a transaction. It is a yardstick for empty jobs. */
    static Peer transactionalLoop(Lifetime lifetime, Connection pool) {
        WorkTopic work = new WorkTopic(lifetime, pool, 1);
        lifetime.start(PollingThreads::new).add(clients -> {
            Producer<byte[], byte[]> producer =
                    clients.own(pool.producer(Map.of("transactional.id", work.name(), "linger.ms", 5)));
            KafkaConsumer<byte[], byte[]> consumer = clients.own(pool.consumer(Map.of("group.id", work.name())));
            consumer.assign(List.of(new TopicPartition(work.name(), 0)));
            producer.initTransactions();
            Sender sender = new Sender(producer);
            return () -> {
                ConsumerRecords<byte[], byte[]> records = consumer.poll(POLL);
                if (!records.isEmpty()) {
                    producer.beginTransaction();
                    records.forEach(record -> work.run(record, sender));
                    producer.sendOffsetsToTransaction(records.nextOffsets(), consumer.groupMetadata());
                    producer.commitTransaction();
                }
            };
        });
        return work;
    }

    /** Waits until the group has that many members, and each partition is with one that has no other. */
    static void awaitConsumers(Connection pool, WorkTopic work, int count) {
        awaitMembers(pool, work.partitions(), admin -> {
            Collection<MemberDescription> members = requireNonNull(
                            Connection.await(admin.describeConsumerGroups(List.of(work.name()))
                                            .all())
                                    .get(work.name()))
                    .members();
            return members.size() < count
                    ? 0
                    : members.stream()
                            .filter(member ->
                                    member.assignment().topicPartitions().size() == 1)
                            .count();
        });
    }

    private static void awaitMembers(Connection pool, int count, ToLongFunction<Admin> assigned) {
        try (Admin admin = pool.admin()) {
            SharedBroker.await("the group", () -> {
                try {
                    return assigned.applyAsLong(admin) == count;
                } catch (GroupIdNotFoundException notYet) {
                    return false;
                }
            });
        }
    }
}
