package io.evenkeel.internal.soak;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.EvenkeelException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaException;

/**
 * Three brokers for a {@link ProcessPool}, numbered from 0. Each is a process that also votes in the controller quorum.
 * They end with the pool.
 */
public final class BrokerCluster {
    public static final int SIZE = 3;

    /** The parts that one broker plays for the whole pool, and that another must take over when it dies. */
    public enum Role {
        LEDGER_LEADER,
        TRANSACTION_COORDINATOR,
        GROUP_COORDINATOR,
        CONTROLLER
    }

    private final ProcessPool pool;
    private final List<String> addresses;
    private final List<String> controllers;
    private final List<ChildProcess> brokers = new ArrayList<>();

    /**
     * Starts the brokers, and returns once all have joined. The pool's bootstrap servers must come from
     * {@link #freeAddresses}.
     */
    public BrokerCluster(ProcessPool pool) {
        this.pool = pool;
        addresses = List.of(pool.pool().bootstrapServers().split(","));
        controllers = free().filter(address -> !addresses.contains(address))
                .limit(SIZE)
                .toList();
        // No broker listens before a quorum is up, so all are launched before any is awaited.
        IntStream.range(0, SIZE).mapToObj(this::launch).forEach(brokers::add);
        brokers.forEach(ChildProcess::address);
        await(
                "the brokers did not form a cluster",
                admin -> Optional.of(Connection.await(admin.describeCluster().nodes()))
                        .filter(nodes -> nodes.size() == SIZE));
    }

    /** Bootstrap servers for this many brokers that are yet to start. */
    public static String freeAddresses(int brokers) {
        return free().limit(brokers).collect(joining(","));
    }

    /** Waits until every partition has three replicas in sync, and returns the broker that then has each role. */
    public Map<Role, Integer> awaitInSync() {
        return await("some partition did not get " + SIZE + " replicas in sync", this::rolesIfInSync);
    }

    ChildProcess broker(int id) {
        return brokers.get(id);
    }

    public void kill(int id) {
        brokers.get(id).kill();
    }

    /** Starts the broker again with its previous address and data, and waits until it listens. */
    public void restart(int id) {
        brokers.set(id, launch(id));
        brokers.get(id).address();
    }

    private Optional<Map<Role, Integer>> rolesIfInSync(Admin admin) {
        Set<String> names = Connection.await(
                admin.listTopics(new ListTopicsOptions().listInternal(true)).names());
        Map<String, TopicDescription> topics =
                Connection.await(admin.describeTopics(names).allTopicNames());
        TopicDescription ledger = topics.get(Topic.LEDGER.in(pool.pool()));
        if (ledger == null
                || topics.values().stream()
                        .flatMap(topic -> topic.partitions().stream())
                        .anyMatch(partition -> partition.isr().size() < SIZE)) {
            return Optional.empty();
        }
        // The name of both the gateways' group and their transactions.
        String gateway = pool.pool().name() + ".gateway";
        Map<Role, Integer> roles = new EnumMap<>(Role.class);
        roles.put(Role.LEDGER_LEADER, ledger.partitions().get(0).leader().id());
        roles.put(
                Role.TRANSACTION_COORDINATOR,
                Connection.await(admin.describeTransactions(List.of(gateway)).description(gateway))
                        .coordinatorId());
        roles.put(
                Role.GROUP_COORDINATOR,
                requireNonNull(Connection.await(admin.describeConsumerGroups(List.of(gateway))
                                        .all())
                                .get(gateway))
                        .coordinator()
                        .id());
        roles.put(
                Role.CONTROLLER,
                Connection.await(admin.describeMetadataQuorum().quorumInfo()).leaderId());
        return Optional.of(roles);
    }

    private <T> T await(String failure, Function<Admin, Optional<T>> question) {
        AtomicReference<Optional<T>> answer = new AtomicReference<>(Optional.empty());
        try (Admin admin = new Connection(pool.pool()).admin()) {
            Monotonic.waitUntil(
                    () -> {
                        try {
                            answer.set(question.apply(admin));
                        } catch (KafkaException e) {
                            // A broker that has just started may not answer yet.
                        }
                        return requireNonNull(answer.get()).isPresent();
                    },
                    ChildProcess.PATIENCE);
        }
        return requireNonNull(answer.get())
                .orElseThrow(() -> new EvenkeelException(failure + "; see " + pool.folder()));
    }

    private ChildProcess launch(int id) {
        return pool.start(
                "broker",
                "--port",
                addresses.get(id).replaceFirst(".*:", ""),
                "--data-dir",
                pool.folder().resolve("kafka" + id),
                "--broker-config",
                config(id));
    }

    private Path config(int id) {
        String voters = IntStream.range(0, SIZE)
                .mapToObj(voter -> voter + "@" + controllers.get(voter))
                .collect(joining(","));
        try {
            return Files.write(
                    pool.folder().resolve("kafka" + id + ".properties"),
                    List.of(
                            "node.id=" + id,
                            "listeners=CLIENT://" + addresses.get(id) + ",CONTROLLER://" + controllers.get(id),
                            "controller.quorum.voters=" + voters,
                            "offsets.topic.replication.factor=" + SIZE,
                            "transaction.state.log.replication.factor=" + SIZE,
                            "transaction.state.log.min.isr=2"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Stream<String> free() {
        return Stream.generate(() -> "127.0.0.1:" + ChildProcess.freePort()).distinct();
    }
}
