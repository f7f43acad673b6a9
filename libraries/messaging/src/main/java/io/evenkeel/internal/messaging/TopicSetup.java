package io.evenkeel.internal.messaging;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.text.Plurals;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicAuthorizationException;

/**
 * Creates a pool's missing topics, and checks them all. It never changes a topic that exists.
 *
 * @param partitions the number of partitions of each topic whose layout is {@code SPREAD}
 * @param replication 0 for three copies, or one on each broker of a smaller cluster
 */
public record TopicSetup(int partitions, int replication) {
    public static final TopicSetup DEFAULT = new TopicSetup(8, 0);

    /** For a pool inside an application, whose topics carry little. It has 15 partitions in all. */
    public static final TopicSetup EMBEDDED = new TopicSetup(1, 0);

    private static final int MAX_PARTITIONS = 4096;
    private static final Set<String> LOOPBACK = Set.of("localhost", "127.0.0.1", "::1");

    public TopicSetup {
        if (partitions < 1 || partitions > MAX_PARTITIONS) {
            throw new IllegalArgumentException("the number of partitions must be from 1 to " + MAX_PARTITIONS);
        }
        if (replication < 0 || replication > Short.MAX_VALUE) {
            throw new IllegalArgumentException("the replication factor must be a number of brokers");
        }
    }

    /**
     * Returns warnings for the operator, one for each risk. Throws {@link EvenkeelException} if a topic cannot be made,
     * or is laid out in a way that would lose or reorder records.
     */
    public List<String> apply(Admin admin, Pool pool) {
        Collection<Node> up = Connection.await(admin.describeCluster().nodes());
        Set<String> existing = Connection.await(admin.listTopics().names());
        List<Topic<?>> missing = Topic.ALL.stream()
                .filter(topic -> !existing.contains(topic.in(pool)))
                .toList();
        Optional<String> withoutOutput = createWhatIsAllowed(admin, pool, missing, up);
        List<Topic<?>> present = withoutOutput.isEmpty() ? Topic.ALL : Topic.REQUIRED;
        // Brokers on this machine are for trying things out, and more copies there would make nothing safer.
        boolean local = up.stream().allMatch(broker -> LOOPBACK.contains(broker.host()));
        int advised = replication > 0 ? replication : local ? Math.min(Copies.SAFE, up.size()) : Copies.SAFE;
        return Stream.concat(onceKnown(() -> review(admin, pool, present, advised)).stream(), withoutOutput.stream())
                .toList();
    }

    /** Creates a topic that only some pools need, unless it exists, and checks it as {@link #apply} does. */
    public List<String> require(Admin admin, Pool pool, Topic<?> topic) {
        createMissing(admin, pool, List.of(topic));
        return onceKnown(() -> review(admin, pool, List.of(topic), 1));
    }

    /** Creates those of the topics that are missing. It leaves the checking of existing topics to the gateway. */
    public void createMissing(Admin admin, Pool pool, List<Topic<?>> topics) {
        Set<String> existing = Connection.await(admin.listTopics().names());
        List<Topic<?>> missing = topics.stream()
                .filter(topic -> !existing.contains(topic.in(pool)))
                .toList();
        if (!missing.isEmpty()) {
            create(
                    admin,
                    pool,
                    missing,
                    Connection.await(admin.describeCluster().nodes()));
        }
    }

    /**
     * Creates the missing topics. If only the output topic cannot be created, as with the Kafka rights that release
     * 0.1.0 asked for, the pool goes on without it and this returns a warning.
     */
    private Optional<String> createWhatIsAllowed(Admin admin, Pool pool, List<Topic<?>> missing, Collection<Node> up) {
        try {
            create(admin, pool, missing, up);
            return Optional.empty();
        } catch (EvenkeelException | KafkaException e) {
            boolean refused = e instanceof EvenkeelException || e instanceof TopicAuthorizationException;
            // A new pool waits for brokers that are down. An upgraded pool that lacks only the output topic must not.
            boolean onlyOutput = missing.equals(List.of(Topic.OUTPUT)) && !(e instanceof ApiException);
            if (!onlyOutput && !(refused && missing.contains(Topic.OUTPUT))) {
                throw e;
            }
            create(
                    admin,
                    pool,
                    missing.stream().filter(Topic.REQUIRED::contains).toList(),
                    up);
            return Optional.of(
                    "The pool goes on without logs, and keeps only the end of each job's output: " + e.getMessage());
        }
    }

    private void create(Admin admin, Pool pool, List<Topic<?>> missing, Collection<Node> up) {
        if (missing.isEmpty()) {
            return;
        }
        String first = missing.get(0).in(pool);
        int copies = replication;
        try {
            copies = copies > 0 ? copies : Copies.choose(admin, pool, up, first);
            List<NewTopic> topics = new ArrayList<>();
            for (Topic<?> topic : missing) {
                topics.add(new TopicDraft(admin, pool, topic, partitions, copies).negotiate());
            }
            // If another gateway wins the race this throws, and the next try checks what that one made.
            Connection.await(admin.createTopics(topics).all());
            awaitLeaders(admin, topics);
        } catch (InvalidReplicationFactorException e) {
            throw new EvenkeelException(
                    "cannot keep %d copies of each topic on the %s at %s"
                            .formatted(copies, Plurals.count(up.size(), "broker"), pool.bootstrapServers()),
                    e);
        } catch (TopicAuthorizationException e) {
            throw new TopicAuthorizationException(
                    "%s is missing or hidden, and this user may not create it; grant Create on %s.*"
                            .formatted(first, pool.name()));
        } catch (ApiException e) {
            throw TopicDraft.isRefusal(e) ? TopicDraft.refused("the pool's topics", String.valueOf(e.getMessage())) : e;
        }
    }

    /**
     * Waits until every new partition has a leader that answers. A producer whose first batch arrives earlier can be
     * stuck until the batch expires.
     */
    private static void awaitLeaders(Admin admin, List<NewTopic> created) {
        Map<TopicPartition, OffsetSpec> partitions = created.stream()
                .flatMap(topic -> IntStream.range(0, topic.numPartitions())
                        .mapToObj(index -> new TopicPartition(topic.name(), index)))
                .collect(toMap(partition -> partition, partition -> OffsetSpec.latest()));
        onceKnown(() -> Connection.await(admin.listOffsets(partitions).all()));
    }

    /**
     * Retries a call about a new topic until the call timeout, because brokers learn of a new topic at different times.
     */
    private static <T> T onceKnown(Supplier<T> question) {
        long deadline = Monotonic.now() + Connection.CALL_TIMEOUT.toMillis();
        while (true) {
            try {
                return question.get();
            } catch (RetriableException notYet) {
                if (Monotonic.now() >= deadline) {
                    throw notYet;
                }
                Monotonic.pause();
            }
        }
    }

    private static List<String> review(Admin admin, Pool pool, List<Topic<?>> topics, int advisedCopies) {
        List<String> names = topics.stream().map(topic -> topic.in(pool)).toList();
        Map<String, TopicDescription> layouts =
                Connection.await(admin.describeTopics(names).allTopicNames());
        Map<ConfigResource, Config> configs = Connection.await(
                admin.describeConfigs(names.stream().map(TopicSetup::resource).toList())
                        .all());
        Map<String, List<String>> topicsByRisk = new LinkedHashMap<>();
        for (Topic<?> topic : topics) {
            String name = topic.in(pool);
            risks(topic, requireNonNull(layouts.get(name)), requireNonNull(configs.get(resource(name))), advisedCopies)
                    .forEach(risk -> topicsByRisk
                            .computeIfAbsent(risk, unused -> new ArrayList<>())
                            .add(name));
        }
        return topicsByRisk.entrySet().stream()
                .map(risk ->
                        (risk.getValue().equals(names) ? "Every topic of the pool" : String.join(", ", risk.getValue()))
                                + ": " + risk.getKey())
                .toList();
    }

    private static List<String> risks(Topic<?> topic, TopicDescription layout, Config config, int advisedCopies) {
        if (topic.layout() == Topic.Layout.ORDERED && layout.partitions().size() != 1) {
            throw new EvenkeelException("the topic %s has %d partitions and must have 1"
                    .formatted(layout.name(), layout.partitions().size()));
        }
        List<String> risks = new ArrayList<>();
        int copies = layout.partitions().stream()
                .mapToInt(partition -> partition.replicas().size())
                .min()
                .orElseThrow();
        if (copies < advisedCopies) {
            risks.add("a replication factor of %d, so a broker's failure can lose records; it should be %d"
                    .formatted(copies, advisedCopies));
        }
        TopicSetting.wanted(topic, copies)
                .forEach((setting, value) -> setting.fault(config, value).ifPresent(fault -> {
                    if (setting.need == TopicSetting.Need.REQUIRED && !topic.equals(Topic.OUTPUT)) {
                        throw new EvenkeelException("the topic " + layout.name() + " has " + fault);
                    }
                    risks.add(fault);
                }));
        return risks;
    }

    private static ConfigResource resource(String topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, topic);
    }
}
