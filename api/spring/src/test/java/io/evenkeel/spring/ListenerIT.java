package io.evenkeel.spring;

import static io.evenkeel.spring.Applications.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.config.KafkaListenerEndpointRegistry;
import org.springframework.kafka.support.KafkaHeaders;

/** The tests mostly wait, and each has its own topic, group and pool, so they run side by side. */
@Execution(ExecutionMode.CONCURRENT)
class ListenerIT {
    private static final int KEYS = 7;

    private final String topic = "orders-" + UUID.randomUUID();
    private final String group = topic + "-group";
    private final Connection connection = new Connection(Pool.at(Applications.brokers()));
    private final Admin admin = connection.admin();
    private final Handled handled = new Handled(new CopyOnWriteArrayList<>());

    record Handled(List<Integer> values) {}

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    record Before(Handled handled, KafkaListenerEndpointRegistry containers) {
        @KafkaListener(topics = "${topic}")
        void on(int value) {
            handled.values().add(value);
            if (handled.values().size() == 100) {
                containers.getListenerContainers().forEach(container -> container.stop(() -> {}));
            }
        }
    }

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    record After(Handled handled) {
        @EvenkeelListener(topics = "${topic}", replies = "${topic}.out", deadLetters = "${topic}.dead")
        String on(int value) {
            handled.values().add(value);
            return String.valueOf(value);
        }
    }

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    static class WithHandler {
        @Bean
        JobHandler other() {
            return JobHandler.of("other", attempt -> Completion.succeeded());
        }

        @EvenkeelListener(topics = "${topic}", replies = "${topic}.out", maxAttempts = "1")
        String on(String value) {
            return Integer.valueOf(value).toString();
        }
    }

    @BeforeEach
    void createTopics() {
        Applications.createPool("evenkeel-" + group);
        Connection.await(
                admin.createTopics(List.of(new NewTopic(topic, 2, (short) 1))).all());
    }

    @AfterEach
    void close() {
        admin.close();
    }

    @Test
    void anApplicationMovesFromItsGroupHalfwayAndBackWithNothingSkippedOrRepeated() {
        send(numbers(0, 200));
        try (ConfigurableApplicationContext before = startBefore()) {
            // The last record is committed only after it has been handled.
            eventually(() -> assertThat(committedBy(group)).isEqualTo(100));
        }
        assertThat(handled.values()).hasSize(100);

        try (ConfigurableApplicationContext after = start(After.class, "evenkeel.worker.cores=8")) {
            eventually(() -> assertThat(values(topic + ".out")).hasSize(100));
            assertThat(values(topic + ".out").stream().map(Integer::valueOf))
                    .containsExactlyInAnyOrderElementsOf(handled.values().subList(100, 200));
            assertHandledOnceAndInOrder(200);
            eventually(() -> assertThat(health(after).getStatus()).isEqualTo(Status.UP));
            assertThat(meters(after)
                            .get("evenkeel.listener")
                            .tag("feed", topic)
                            .timer()
                            .count())
                    .isEqualTo(100);
        }

        // The way back begins with records that were taken in and not handled, and others that were not taken in.
        send(numbers(200, 220));
        try (ConfigurableApplicationContext intake = start(After.class, "evenkeel.worker.enabled=false")) {
            eventually(() -> assertThat(backlog(intake)).isEqualTo(20));
        }
        send(numbers(220, 240));
        // As if the last gateway had been killed before it could show its position.
        Connection.await(admin.deleteConsumerGroups(List.of(feedsGroup())).all());
        try (ConfigurableApplicationContext paused = start(After.class, "evenkeel.listener.paused=true")) {
            eventually(() -> assertThat(backlog(paused)).isZero());
            eventually(() -> assertThat(committedBy(feedsGroup())).isEqualTo(220));
            assertThat(health(paused).getDetails().toString()).contains("it is paused");
        }
        assertHandledOnceAndInOrder(220);

        Connection.await(admin.alterConsumerGroupOffsets(group, offsets()).all());
        try (ConfigurableApplicationContext again = startBefore()) {
            eventually(() -> assertThat(handled.values()).hasSizeGreaterThanOrEqualTo(240));
        }
        assertHandledOnceAndInOrder(240);
    }

    @Test
    void aNewListenerStartsAtTheFirstRecordThoughItsGroupReadsOtherTopics() {
        send(List.of("0", "nought", "1"));
        Connection.await(admin.createTopics(List.of(new NewTopic(topic + ".other", 1, (short) 1)))
                .all());
        KafkaConsumer<byte[], byte[]> other = connection.consumer(Map.of("group.id", group));
        other.subscribe(List.of(topic + ".other"));
        eventually(() -> {
            other.poll(Duration.ofMillis(100));
            assertThat(other.assignment()).isNotEmpty();
        });

        try (other;
                ConfigurableApplicationContext application = start(After.class)) {
            eventually(() -> assertThat(values(topic + ".out")).containsExactlyInAnyOrder("0", "1"));
            eventually(() -> assertThat(values(topic + ".dead")).containsExactly("nought"));
        }
    }

    @Test
    void aNewApplicationStartsAtTheEndIfItAsksTo() {
        send(numbers(0, KEYS));
        try (ConfigurableApplicationContext application =
                start(After.class, "spring.kafka.consumer.auto-offset-reset=latest")) {
            eventually(() -> assertThat(offsets()).hasSize(2));
            send(List.of("7"));
            eventually(() -> assertThat(values(topic + ".out")).containsExactly("7"));
        }
    }

    @Test
    void aListenerThatIsNotToStartByItselfWaitsToBeStartedAndThenLooksBackAsFarAsItAsks() {
        long now = System.currentTimeMillis();
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            long old = now - Duration.ofHours(2).toMillis();
            producer.send(new ProducerRecord<>(topic, 0, old, null, "1".getBytes(UTF_8)));
            producer.send(new ProducerRecord<>(topic, 0, now, null, "2".getBytes(UTF_8)));
            producer.send(new ProducerRecord<>(topic, 1, old, null, "3".getBytes(UTF_8)));
        }
        try (ConfigurableApplicationContext application = start(
                        WithHandler.class,
                        "spring.kafka.listener.auto-startup=false",
                        "spring.kafka.consumer.auto-offset-reset=by_duration:PT1H");
                Logs logs = new Logs()) {
            assertThat(health(application).getDetails())
                    .containsKeys("worker", "gateway")
                    .containsEntry("feeds", Map.of());

            application.start();
            eventually(() -> assertThat(offsets()).hasSize(2));
            send(List.of("8", "fails"));
            eventually(() -> assertThat(values(topic + ".out")).containsExactlyInAnyOrder("2", "8"));

            // Only the gateway knows that a failure was a record's last.
            eventually(() -> assertThat(logs.warnings())
                    .anyMatch(line -> line.startsWith("The feed " + topic + " has given up 1 record")));
            assertThat(meters(application)
                            .get("evenkeel.feed.records")
                            .tags("feed", topic, "outcome", "given_up")
                            .functionCounter()
                            .count())
                    .isEqualTo(1);
        }
    }

    @Test
    void aReplyGoesToThePartitionThatItsRequestNames() {
        Connection.await(admin.createTopics(List.of(new NewTopic(topic + ".out", 3, (short) 1)))
                .all());
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            for (int partition : List.of(0, 1, 2, 3, -1)) {
                ProducerRecord<byte[], byte[]> request = new ProducerRecord<>(
                        topic, "k".getBytes(UTF_8), String.valueOf(partition).getBytes(UTF_8));
                request.headers()
                        .add(
                                KafkaHeaders.REPLY_PARTITION,
                                ByteBuffer.allocate(4).putInt(partition).array());
                producer.send(request);
            }
        }
        try (ConfigurableApplicationContext application = start(After.class)) {
            eventually(() -> assertThat(values(topic + ".out")).hasSizeGreaterThanOrEqualTo(3));
            assertThat(TopicDump.records(connection, topic + ".out"))
                    .allMatch(reply -> new String(reply.value(), UTF_8).equals(String.valueOf(reply.partition())));
            eventually(() ->
                    assertThat(values("evenkeel-" + group + ".dead-letters")).hasSize(2));
        }
    }

    private void assertHandledOnceAndInOrder(int count) {
        assertThat(handled.values())
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, count).boxed().toList());
        assertThat(handled.values().stream()
                        .collect(groupingBy(value -> value % KEYS))
                        .values())
                .allSatisfy(ofOneKey -> assertThat(ofOneKey).isSorted());
    }

    private ConfigurableApplicationContext startBefore() {
        return start(
                Before.class,
                "spring.kafka.consumer.auto-offset-reset=earliest",
                "spring.kafka.listener.immediate-stop=true");
    }

    private ConfigurableApplicationContext start(Class<?> application, String... properties) {
        return new SpringApplicationBuilder(application)
                .properties("topic=" + topic, "spring.kafka.consumer.group-id=" + group)
                .initializers(context -> context.getBeanFactory().registerSingleton("handled", handled))
                .run(Applications.arguments(properties).toArray(String[]::new));
    }

    private static Health health(ConfigurableApplicationContext application) {
        return application
                .getBean("evenkeelHealthIndicator", HealthIndicator.class)
                .health();
    }

    private static MeterRegistry meters(ConfigurableApplicationContext application) {
        return application.getBean(MeterRegistry.class);
    }

    private static double backlog(ConfigurableApplicationContext application) {
        return meters(application).get("evenkeel.feed.backlog.records").gauge().value();
    }

    private String feedsGroup() {
        return "evenkeel-" + group + ".feeds";
    }

    private Map<TopicPartition, OffsetAndMetadata> offsets() {
        return Connection.await(admin.listConsumerGroupOffsets(feedsGroup()).partitionsToOffsetAndMetadata());
    }

    private long committedBy(String consumers) {
        return Connection.await(admin.listConsumerGroupOffsets(consumers).partitionsToOffsetAndMetadata())
                .values()
                .stream()
                .mapToLong(OffsetAndMetadata::offset)
                .sum();
    }

    private static List<String> numbers(int from, int to) {
        return IntStream.range(from, to).mapToObj(String::valueOf).toList();
    }

    private void send(List<String> values) {
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            for (String value : values) {
                int key = value.matches("\\d+") ? Integer.parseInt(value) % KEYS : 0;
                producer.send(
                        new ProducerRecord<>(topic, key % 2, ("key" + key).getBytes(UTF_8), value.getBytes(UTF_8)));
            }
        }
    }

    private List<String> values(String name) {
        return Connection.await(admin.listTopics().names()).contains(name)
                ? TopicDump.records(connection, name).stream()
                        .map(record -> new String(record.value(), UTF_8))
                        .toList()
                : List.of();
    }
}
