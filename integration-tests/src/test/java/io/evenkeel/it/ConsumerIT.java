package io.evenkeel.it;

import static io.evenkeel.it.ConsumerBench.pollUntil;
import static io.evenkeel.it.ConsumerBench.take;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Transactions;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.NoOffsetForPartitionException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.SubscriptionPattern;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.serialization.Deserializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Each method of the drop-in consumer, as a poll loop uses it. */
class ConsumerIT {
    private static final String AUTO_COMMIT = "enable.auto.commit";

    private final ConsumerBench bench = new ConsumerBench();

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void aLoneConsumerCommitsSeeksAndPausesAsAPlainOneDoes() {
        bench.createTopic(1);
        bench.feed.send(0, "a", "b", "c", "d");
        KafkaConsumer<String, String> consumer = bench.subscribe(AUTO_COMMIT, false);
        assertThat(take(consumer, 4)).containsExactly("a", "b", "c", "d");
        assertThat(consumer.assignment()).containsExactly(bench.first);
        assertThat(consumer.position(bench.first)).isEqualTo(4);

        consumer.seek(bench.first, 2);
        consumer.pause(List.of(bench.first));
        assertThat(consumer.paused()).containsExactly(bench.first);
        assertThat(consumer.poll(ConsumerBench.POLL)).isEmpty();
        consumer.resume(List.of(bench.first));
        assertThat(take(consumer, 2)).containsExactly("c", "d");

        consumer.commitSync(Map.of(bench.first, new OffsetAndMetadata(1)));
        assertThat(consumer.committed(Set.of(bench.first))).containsEntry(bench.first, new OffsetAndMetadata(1));
        consumer.seek(bench.first, 1);
        assertThat(take(consumer, 3)).containsExactly("b", "c", "d");

        List<Object> completions = new ArrayList<>();
        consumer.commitAsync(
                Map.of(bench.first, new OffsetAndMetadata(2)),
                (offsets, failure) -> completions.add(failure == null ? offsets : failure));
        pollUntil(consumer, new ArrayList<>(), () -> !completions.isEmpty());
        assertThat(completions).containsExactly(Map.of(bench.first, new OffsetAndMetadata(2)));
        consumer.close(CloseOptions.timeout(Processes.PATIENCE));
        bench.awaitCommitted(2);
        assertThatThrownBy(() -> consumer.poll(Duration.ZERO)).hasMessageContaining("closed");

        KafkaConsumer<String, String> next = bench.subscribe(AUTO_COMMIT, false);
        assertThat(take(next, 2)).containsExactly("c", "d");
        long earlier = next.committed(Set.of(bench.first)).get(bench.first).offset();
        next.commitSync();
        next.seek(bench.first, earlier);
        assertThat(take(next, 2)).containsExactly("c", "d");
        next.commitSync();
        next.seekToBeginning(List.of());
        assertThat(take(next, 4)).containsExactly("a", "b", "c", "d");
        bench.feed.send(0, "passed over");
        next.seekToEnd(List.of(bench.first));
        bench.feed.send(0, "e");
        assertThat(take(next, 1)).containsExactly("e");
    }

    @Test
    void aRecordThatCannotBeReadStopsItsConsumerUntilThatSeeksPastIt() throws JMException {
        bench.createTopic(1);
        bench.feed.send(0, "a", "unreadable", "b");
        Queue<String> heard = new ConcurrentLinkedQueue<>();
        KafkaConsumer<String, String> consumer = bench.subscribe(
                "value.deserializer",
                Choosy.class,
                "interceptor.classes",
                Tattler.class.getName(),
                "heard",
                heard,
                "client.id",
                bench.group);
        assertThat(take(consumer, 1)).containsExactly("a");
        for (int tries = 0; tries < 2; tries++) {
            assertThatThrownBy(() -> take(consumer, 1))
                    .isInstanceOfSatisfying(RecordDeserializationException.class, e -> {
                        assertThat(e.offset()).isEqualTo(1);
                        assertThat(e.valueBuffer()).isEqualTo(UTF_8.encode("unreadable"));
                    });
        }
        consumer.seek(bench.first, 2);
        assertThat(take(consumer, 1)).containsExactly("b");

        assertThat(ManagementFactory.getPlatformMBeanServer()
                        .getAttribute(
                                new ObjectName(
                                        "kafka.consumer:type=consumer-fetch-manager-metrics,client-id=" + bench.group),
                                "records-consumed-total"))
                .isEqualTo(2.0);
        assertThat(consumer.metrics().keySet())
                .extracting(MetricName::name)
                .contains("records-lag", "assigned-partitions");
        consumer.close();
        assertThat(heard).containsSubsequence("consumed a", "consumed b", "committed 3", "closed");
        bench.awaitCommitted(3);
    }

    @Test
    void aConsumerThatStaysAwayTooLongLosesItsRecordsAndCannotCommitThem() {
        bench.createTopic(1);
        bench.feed.send(0, "a");
        List<String> events = new ArrayList<>();
        KafkaConsumer<String, String> slow = bench.open(AUTO_COMMIT, false, "max.poll.interval.ms", 2000);
        slow.subscribe(List.of(bench.topic), listener(events));
        assertThat(take(slow, 1)).containsExactly("a");

        KafkaConsumer<String, String> other = bench.subscribe(AUTO_COMMIT, false);
        assertThat(take(other, 1)).containsExactly("a");
        assertThatThrownBy(slow::commitSync).isInstanceOf(CommitFailedException.class);

        pollUntil(slow, new ArrayList<>(), () -> events.size() == 3);
        slow.unsubscribe();
        assertThat(events).containsExactly("assigned 1", "lost 1", "assigned 1", "revoked 1");
    }

    @Test
    void byDefaultItStartsAtTheEndAndSeesWhatTransactionsAbort() {
        bench.createTopic(1);
        bench.feed.send(0, "old");
        Map<String, Object> defaults = bench.properties();
        defaults.remove("auto.offset.reset");
        KafkaConsumer<String, String> careful = bench.subscribe(
                "group.id",
                bench.group + "-careful",
                "evenkeel.pool",
                "evenkeel-" + bench.group,
                "isolation.level",
                "read_committed");
        try (Consumer<String, String> usual = new EvenkeelConsumer<>(defaults);
                Transactions transactions =
                        new Transactions(bench.feed.connection.producer(Map.of("transactional.id", bench.topic)))) {
            usual.subscribe(List.of(bench.topic));
            pollUntil(usual, new ArrayList<>(), () -> !usual.assignment().isEmpty());
            List.of("aborted", "committed")
                    .forEach(value -> transactions.run(producer -> {
                        Connection.await(producer.send(new ProducerRecord<>(bench.topic, value.getBytes(UTF_8))));
                        return value.equals("committed");
                    }));

            assertThat(take(usual, 2)).containsExactly("aborted", "committed");
            assertThat(take(careful, 2)).containsExactly("old", "committed");
        }
        KafkaConsumer<String, String> strict =
                bench.subscribe("group.id", bench.group + "-strict", "auto.offset.reset", "none");
        assertThatThrownBy(() -> take(strict, 1)).isInstanceOf(NoOffsetForPartitionException.class);
    }

    @Test
    void aPatternFindsLaterTopicsFromTheirFirstRecordsAndNeverThePoolsOwn() {
        bench.createTopic(2);
        KafkaConsumer<String, String> consumer = bench.open("auto.offset.reset", "latest", "metadata.max.age.ms", 500);
        consumer.subscribe(Pattern.compile(".*" + bench.group + ".*"));
        pollUntil(consumer, new ArrayList<>(), () -> consumer.assignment().size() == 2);

        bench.feed.create(new NewTopic(bench.feed.out, 1, (short) 1));
        TestKafka.send(bench.feed.pool, new ProducerRecord<>(bench.feed.out, "later".getBytes(UTF_8)));
        bench.feed.send(1, "first");

        assertThat(take(consumer, 2)).containsExactlyInAnyOrder("first", "later");
        assertThat(consumer.subscription()).containsExactlyInAnyOrder(bench.topic, bench.feed.out);
        consumer.subscribe(List.of(bench.feed.out));
        pollUntil(consumer, new ArrayList<>(), () -> consumer.assignment().size() == 1);
        bench.awaitCommitted(2);
    }

    @Test
    void aWakeUpEndsOnePollAndWhatCannotMeanTheSameIsRefusedAtOnce() {
        KafkaConsumer<String, String> consumer = bench.subscribe();
        CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS).execute(consumer::wakeup);
        assertThatThrownBy(() -> consumer.poll(Duration.ofMillis(Long.MAX_VALUE)))
                .isInstanceOf(WakeupException.class);
        assertThat(consumer.poll(Duration.ZERO)).isEmpty();

        assertThatThrownBy(() -> consumer.assign(List.of(bench.first)))
                .hasMessageContaining("Subscribe, or use a KafkaConsumer");
        assertThatThrownBy(() -> consumer.subscribe(new SubscriptionPattern(".*")))
                .isInstanceOf(UnsupportedOperationException.class);
        assertThatThrownBy(consumer::groupMetadata).hasMessageContaining("transaction");
        assertThatThrownBy(() -> consumer.seek(bench.first, 0)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> bench.open("evenkeel.order", "keys"))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("evenkeel.order");
        assertThatThrownBy(() -> bench.open("evenkeel.ordr", "key"))
                .hasMessageContaining("Unknown property 'evenkeel.ordr'");
        assertThatThrownBy(() -> bench.subscribe("group.id", "")).isInstanceOf(KafkaException.class);
    }

    private static ConsumerRebalanceListener listener(List<String> events) {
        return new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                events.add("revoked " + partitions.size());
            }

            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                events.add("assigned " + partitions.size());
            }

            @Override
            public void onPartitionsLost(Collection<TopicPartition> partitions) {
                events.add("lost " + partitions.size());
            }
        };
    }

    /** Refuses one value. */
    public static final class Choosy implements Deserializer<String> {
        @Override
        public String deserialize(String topic, byte[] data) {
            String value = new String(data, UTF_8);
            if (value.equals("unreadable")) {
                throw new IllegalArgumentException("as planned");
            }
            return value;
        }
    }

    /** Adds what it hears to the queue in the property {@code heard}. */
    public static final class Tattler implements ConsumerInterceptor<String, String> {
        private Queue<String> heard;

        @Override
        @SuppressWarnings("unchecked")
        public void configure(Map<String, ?> configs) {
            heard = (Queue<String>) configs.get("heard");
        }

        @Override
        public ConsumerRecords<String, String> onConsume(ConsumerRecords<String, String> records) {
            records.forEach(record -> heard.add("consumed " + record.value()));
            return records;
        }

        @Override
        public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {
            offsets.values().forEach(offset -> heard.add("committed " + offset.offset()));
        }

        @Override
        public void close() {
            heard.add("closed");
        }
    }
}
