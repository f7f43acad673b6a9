package io.evenkeel.internal.messaging.feeds;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/**
 * Checks and caches whether each topic can be written, and how large a record it takes. An outlet is such a topic,
 * usually a feed's topic for replies or dead letters. Thread-safe.
 */
public final class Outlets {
    /** What a producer of replies and dead letters sends at most. */
    public static final int MAX_BYTES = 4 << 20;

    /** For the framing of a record and its batch. */
    private static final int FRAMING_BYTES = 256;

    private static final long RECHECK_MS = 5000;
    private static final long OBSTACLE_RECHECK_MS = 500;
    private static final String MIN_IN_SYNC = "min.insync.replicas";

    /**
     * One topic, as it was last seen.
     *
     * @param refusal why the topic will accept no records until an operator acts
     * @param obstacle why the topic accepts no records for the moment, such as a partition without a leader
     */
    public record Outlet(
            long room,
            Optional<String> refusal,
            Optional<String> obstacle,
            boolean needsKeys,
            int partitions,
            long checkedAt) {
        public Optional<String> problem() {
            return refusal.or(() -> obstacle);
        }
    }

    private final Admin admin;
    private final Pool pool;
    private final Map<String, Outlet> known = new ConcurrentHashMap<>();
    private volatile long doubtedAt = Long.MIN_VALUE;

    public Outlets(Admin admin, Pool pool) {
        this.admin = admin;
        this.pool = pool;
    }

    /**
     * Returns the topic's state, from the cache if that is fresh, and creates the topic if it is missing. It may block,
     * and throws if Kafka does not answer.
     */
    public Outlet of(String topic) {
        Outlet outlet = known.get(topic);
        if (outlet == null
                || outlet.checkedAt() <= doubtedAt
                || Monotonic.now() - outlet.checkedAt()
                        > (outlet.obstacle().isEmpty() ? RECHECK_MS : OBSTACLE_RECHECK_MS)) {
            outlet = examine(topic);
            known.put(topic, outlet);
        }
        return outlet;
    }

    /** Marks the cache as out of date. Call it after a write has failed. */
    public void doubt() {
        doubtedAt = Monotonic.now();
    }

    /**
     * The size of the largest record that one of the pool's topics takes. It never blocks: a topic that has not been
     * checked is assumed to have the least limit that a pool requires.
     */
    long knownRoom(Topic<?> topic) {
        Outlet outlet = known.get(topic.in(pool));
        return outlet == null || outlet.refusal().isPresent() ? Topic.RECORD_BYTES - FRAMING_BYTES : outlet.room();
    }

    public static boolean allows(TopicDescription topic, AclOperation operation) {
        // Brokers before 2.3 do not say.
        return topic.authorizedOperations() == null
                || topic.authorizedOperations().contains(operation);
    }

    public static TopicDescription describe(Admin admin, String topic) {
        DescribeTopicsOptions options = new DescribeTopicsOptions().includeAuthorizedOperations(true);
        try {
            return requireNonNull(Connection.await(
                            admin.describeTopics(List.of(topic), options).allTopicNames())
                    .get(topic));
        } catch (UnsupportedVersionException e) {
            return requireNonNull(
                    Connection.await(admin.describeTopics(List.of(topic)).allTopicNames())
                            .get(topic));
        }
    }

    private Outlet examine(String topic) {
        try {
            TopicDescription description = describe(admin, topic);
            if (!allows(description, AclOperation.WRITE)) {
                return closed("this user may not write to " + topic);
            }
            Config config = configOf(topic);
            long limit = value(config, "max.message.bytes").map(Long::parseLong).orElse((long) Topic.RECORD_BYTES);
            return new Outlet(
                    Math.min(limit, MAX_BYTES) - FRAMING_BYTES,
                    Optional.empty(),
                    obstacleOf(
                            description,
                            value(config, MIN_IN_SYNC).map(Integer::parseInt).orElse(1)),
                    value(config, "cleanup.policy").orElse("").contains("compact"),
                    description.partitions().size(),
                    Monotonic.now());
        } catch (UnknownTopicOrPartitionException e) {
            return create(topic);
        } catch (AuthorizationException e) {
            return closed("this user may not see " + topic);
        }
    }

    private static Optional<String> obstacleOf(TopicDescription topic, int minInSync) {
        for (TopicPartitionInfo partition : topic.partitions()) {
            String name = "partition " + partition.partition() + " of " + topic.name();
            int needed = Math.min(minInSync, partition.replicas().size());
            if (partition.leader() == null) {
                return Optional.of(name + " has no leader");
            }
            if (partition.isr().size() < needed) {
                return Optional.of("%s has %s in sync, and needs %d"
                        .formatted(name, Plurals.count(partition.isr().size(), "replica"), needed));
            }
        }
        return Optional.empty();
    }

    private Config configOf(String topic) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        try {
            return requireNonNull(
                    Connection.await(admin.describeConfigs(List.of(resource)).all())
                            .get(resource));
        } catch (AuthorizationException e) {
            return new Config(List.of());
        }
    }

    /**
     * Creates the topic, with as many replicas as the ledger. Its size limit leaves room for the dead letter of a
     * record of Kafka's default maximum size.
     */
    private Outlet create(String topic) {
        int limit = 2 * Topic.RECORD_BYTES;
        String ledger = Topic.LEDGER.in(pool);
        int replicas = describe(admin, ledger).partitions().get(0).replicas().size();
        Map<String, String> settings = new HashMap<>(Map.of("max.message.bytes", String.valueOf(limit)));
        value(configOf(ledger), MIN_IN_SYNC)
                .filter(unused -> replicas > 1)
                .ifPresent(count -> settings.put(MIN_IN_SYNC, count));
        try {
            CreateTopicsResult created = admin.createTopics(
                    List.of(new NewTopic(topic, Optional.empty(), Optional.of((short) replicas)).configs(settings)));
            Connection.await(created.all());
            int partitions = Connection.await(created.numPartitions(topic)
                    .toCompletionStage()
                    .exceptionally(tooOld -> 1)
                    .toCompletableFuture());
            return new Outlet(
                    limit - FRAMING_BYTES, Optional.empty(), Optional.empty(), false, partitions, Monotonic.now());
        } catch (TopicExistsException e) {
            return notYet(topic + " is being created");
        } catch (InvalidReplicationFactorException e) {
            return notYet(
                    "%s does not exist, and too few brokers are up for its %d replicas".formatted(topic, replicas));
        } catch (RetriableException e) {
            throw e;
        } catch (ApiException e) {
            return closed("%s does not exist, and cannot be created: %s"
                    .formatted(topic, Text.printable(String.valueOf(e.getMessage()))));
        }
    }

    private static Optional<String> value(Config config, String key) {
        return Optional.ofNullable(config.get(key)).map(ConfigEntry::value);
    }

    private static Outlet closed(String refusal) {
        return new Outlet(0, Optional.of(refusal), Optional.empty(), false, 0, Monotonic.now());
    }

    private static Outlet notYet(String obstacle) {
        return new Outlet(
                MAX_BYTES, Optional.empty(), Optional.of(obstacle), false, Integer.MAX_VALUE, Monotonic.now());
    }
}
