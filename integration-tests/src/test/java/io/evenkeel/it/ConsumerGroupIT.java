package io.evenkeel.it;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Groups;
import io.evenkeel.internal.soak.ChildProcess;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the drop-in consumers of a group do together, and with plain ones. */
class ConsumerGroupIT {
    private static final int KEYS = 40;

    @RegisterExtension
    final Processes processes = new Processes();

    private final ConsumerBench bench = new ConsumerBench();
    private final List<ChildProcess> instances = new ArrayList<>();
    private final AtomicInteger sent = new AtomicInteger();

    private record Handled(long nanos, String key, int number) {}

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void fiveHostsShareOnePartitionByKeyAndThreeOfThemHoldTheLedger() {
        bench.createTopic(1);
        Map<String, List<Integer>> byKey = new ConcurrentHashMap<>();
        Set<Object> working = ConcurrentHashMap.newKeySet();
        for (int host = 0; host < 5; host++) {
            // Consumers that connect in different ways do not share a host, so these stand for five processes.
            bench.startLoop(
                    (consumer, record) -> {
                        LockSupport.parkNanos(10_000_000);
                        working.add(consumer);
                        byKey.computeIfAbsent(record.key(), unused -> new CopyOnWriteArrayList<>())
                                .add(Integer.valueOf(record.value()));
                    },
                    "reconnect.backoff.ms",
                    50 + host);
        }
        FeedBench.eventually(() -> {
            bench.feed.sendNumbers(sent.get(), sent.addAndGet(100), KEYS);
            assertThat(working).hasSize(5);
        });

        bench.awaitCommitted(sent.get());
        assertThat(byKey.values())
                .allSatisfy(numbers -> assertThat(numbers).isSorted().doesNotHaveDuplicates());
        assertThat(byKey.values().stream().mapToInt(List::size).sum()).isEqualTo(sent.get());
        String pool = "evenkeel-" + bench.group;
        FeedBench.eventually(() -> assertThat(Groups.describe(bench.feed.admin, pool + ".gateway")
                        .orElseThrow()
                        .members())
                .hasSize(3));
        List<String> own = Connection.await(bench.feed.admin.listTopics().names()).stream()
                .filter(name -> name.startsWith(pool))
                .toList();
        assertThat(Connection.await(bench.feed.admin.describeTopics(own).allTopicNames()).values().stream()
                        .mapToInt(topic -> topic.partitions().size())
                        .sum())
                .isBetween(1, 20);
    }

    @Test
    void aRecordThatIsNotFinishedHoldsUpItsKeyAndTheGroupsOffsetAndNothingElse() {
        bench.createTopic(1);
        bench.feed.send(0, "slow");
        KafkaConsumer<String, String> stuck = bench.subscribe();
        assertThat(ConsumerBench.take(stuck, 1)).containsExactly("slow");
        bench.feed.send(0, "slow", "x", "y");

        KafkaConsumer<String, String> other = bench.subscribe();
        assertThat(ConsumerBench.take(other, 2)).containsExactly("x", "y");
        other.commitSync(Map.of(bench.first, new OffsetAndMetadata(4)));
        assertThat(other.committed(Set.of(bench.first))).containsEntry(bench.first, new OffsetAndMetadata(0));

        stuck.close();
        assertThat(ConsumerBench.take(other, 1)).containsExactly("slow");
        other.commitSync();
        bench.awaitCommitted(4);
    }

    @Test
    void aRollingDeploymentAndItsRollbackUnderLoadSkipNothingAndRepeatNothing() {
        bench.createTopic(4);
        Deque<ChildProcess> running = new ArrayDeque<>(List.of(start("plain"), start("plain")));
        underLoad(() -> {
            running.forEach(this::awaitPartitions);
            for (String kind : List.of("evenkeel", "evenkeel", "plain", "plain")) {
                ChildProcess next = start(kind);
                awaitPartitions(next);
                running.add(next);
                running.element().stop();
                running.remove().exitStatus();
            }
        });

        bench.awaitCommitted(sent.get());
        assertThat(handled())
                .extracting(Handled::number)
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, sent.get()).boxed().toList());
        assertThat(handled().stream().collect(groupingBy(Handled::key)).values())
                .allSatisfy(
                        ofKey -> assertThat(ofKey).extracting(Handled::number).isSorted());
    }

    @Test
    void theKeysOfAKilledProcessGoToTheOthersWithNoneOfItsRecordsSkipped() {
        bench.createTopic(2);
        underLoad(() -> {
            ChildProcess victim = start("evenkeel");
            awaitPartitions(victim);
            start("evenkeel");
            victim.kill();
        });

        bench.awaitCommitted(sent.get());
        assertThat(handled().stream().map(Handled::number).distinct()).hasSize(sent.get());
    }

    private ChildProcess start(String kind) {
        ChildProcess instance = processes.startMain(
                ConsumerProcess.class, bench.feed.pool.bootstrapServers(), bench.group, bench.topic, kind);
        instances.add(instance);
        return instance;
    }

    private void awaitPartitions(ChildProcess instance) {
        FeedBench.eventually(() -> assertThat(instance.out()).contains("assigned"));
    }

    private void underLoad(Runnable action) {
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> load = CompletableFuture.runAsync(
                () -> {
                    while (!done.get()) {
                        bench.feed.sendNumbers(sent.get(), sent.addAndGet(KEYS), KEYS);
                        LockSupport.parkNanos(100_000_000);
                    }
                },
                task -> new Thread(task).start());
        try {
            action.run();
        } finally {
            done.set(true);
            load.join();
        }
    }

    /** In the order of the machine's monotonic clock, which its processes share. */
    private List<Handled> handled() {
        return instances.stream()
                .flatMap(instance -> instance.out().lines())
                .map(line -> line.split(" "))
                .filter(words -> words.length == 4 && words[0].equals("handled"))
                .map(words -> new Handled(Long.parseLong(words[1]), words[2], Integer.parseInt(words[3])))
                .sorted(Comparator.comparingLong(Handled::nanos))
                .toList();
    }
}
