package io.evenkeel.spring.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.spring.EvenkeelListener;
import io.evenkeel.spring.EvenkeelPartitions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.MemberDescription;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.config.KafkaListenerEndpointRegistry;
import org.springframework.kafka.listener.ConcurrentMessageListenerContainer;
import org.springframework.kafka.listener.MessageListenerContainer;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.messaging.handler.annotation.Header;

/**
 * Unchanged {@code @KafkaListener}s, once on plain consumers and once on ours. This package uses nothing that differs
 * between the releases of Boot, so {@code src/test/other-boot} can run it on any of them.
 */
public class ListenerSuite {
    private static final List<String> STAYING = List.of("transactional", "assigned");

    /** How many calls each listener is due. */
    private static final Map<String, Integer> CALLS = calls();

    private record Outcome(
            Map<String, List<String>> calls,
            List<String> replies,
            List<String> deadLetters,
            Map<String, Map<Integer, Long>> offsets) {}

    /** The two kinds of listener in one application. */
    record Mixed(Calls calls) {
        @EvenkeelListener(topics = "${p}.in", replies = "${p}.out")
        String ours(int value) {
            return "re " + value;
        }

        @KafkaListener(id = "chosen", groupId = "${p}-chosen", topics = "${p}.out")
        @KafkaListener(id = "left", groupId = "${p}-left", topics = "${p}.out")
        void springs(String value, @Header(KafkaHeaders.GROUP_ID) String group) {
            calls.add("springs", group, value);
        }
    }

    protected String brokers() {
        return System.getProperty("brokers");
    }

    @Test
    void listenersSeeTheSameOnBothKindsOfConsumer() throws Exception {
        Outcome plain = run(false);
        assertThat(plain.deadLetters()).containsExactly("13", "7", "7");
        assertThat(plain.calls().get("traced k2")).startsWith("trace2 on traced-0", "trace7 on traced-0");
        assertThat(plain.calls().get("failing k2")).containsExactly("2", "7", "7", "7", "12", "17", "22", "27");

        ListAppender<ILoggingEvent> log = new ListAppender<>();
        Logger logger = (Logger) LoggerFactory.getLogger("io.evenkeel.internal.spring.containers");
        log.start();
        logger.addAppender(log);
        try {
            assertThat(run(true)).usingRecursiveComparison().isEqualTo(plain);
        } finally {
            logger.detachAppender(log);
        }
        assertThat(log.list.stream().map(ILoggingEvent::getFormattedMessage).filter(line -> line.contains("stays")))
                .satisfiesExactlyInAnyOrder(
                        line -> assertThat(line).contains("'transactional'", "Kafka transactions"),
                        line -> assertThat(line).contains("'assigned'", "assigned partitions"));
    }

    @Test
    void onlyTheNamedListenerMovesAndItSharesThePoolOfAnEvenkeelListener() throws Exception {
        try (Run run = new Run(brokers());
                ConfigurableApplicationContext application = run.start("chosen", Mixed.class)) {
            run.send();

            eventually(() -> assertThat(run.calls.of("springs")).hasSize(2 * Run.RECORDS));
            assertThat(run.hasMoved("chosen")).isTrue();
            assertThat(run.hasMoved("left")).isFalse();
        }
    }

    @Test
    void partitionsSayWhichReleaseOfSpringBatchTheyNeed() throws Exception {
        try (Run run = new Run(brokers());
                ConfigurableApplicationContext application = run.start("")) {
            Throwable failure = catchThrowable(() -> application.getBean(EvenkeelPartitions.class));

            assertThat(String.valueOf(failure).contains("needs Spring Batch 6"))
                    .isEqualTo(SpringBootVersion.getVersion().startsWith("3."));
        }
    }

    /** Kafka's releases arrange their exceptions differently, which a class notices only when it is first used. */
    @Test
    void everyClassPassesVerificationWithThisReleaseOfKafkasClient() throws Exception {
        List<String> names = new ArrayList<>();
        for (Resource file :
                new PathMatchingResourcePatternResolver().getResources("classpath*:io/evenkeel/**/*.class")) {
            names.add(file.getURL()
                    .getPath()
                    .replaceAll(".*/(io/evenkeel/.*)\\.class", "$1")
                    .replace('/', '.'));
        }
        // The others need optional libraries, or a broker's own classes.
        names.removeIf(name -> name.matches(
                ".*\\.(http|batch|embedded|soak|simulator)\\..*|io\\.evenkeel\\.(internal\\.)?spring\\.[A-Z].*"));

        assertThat(names)
                .contains(EvenkeelConsumer.class.getName())
                .allSatisfy(name -> assertThatNoException()
                        .as(name)
                        .isThrownBy(() -> Class.forName(name, false, getClass().getClassLoader())
                                .getDeclaredMethods()));
    }

    private Outcome run(boolean moved) throws Exception {
        try (Run run = new Run(brokers())) {
            try (ConfigurableApplicationContext application = run.start(
                    moved ? "all" : "",
                    Factories.class,
                    Listeners.class,
                    Listeners.Typed.class,
                    Listeners.Retried.class)) {
                KafkaListenerEndpointRegistry registry = application.getBean(KafkaListenerEndpointRegistry.class);
                // A rebalance in the middle of the records would make plain consumers repeat some.
                eventually(() -> assertThat(registry.getListenerContainers())
                        .filteredOn(MessageListenerContainer::isRunning)
                        .allMatch(container -> isSettled(run, container, moved)));
                run.send();
                eventually(() -> assertThat(run.calls.of("traced")).hasSize(Run.RECORDS));
                startLate(run, registry.getListenerContainer("late"));

                eventually(() -> CALLS.forEach((listener, count) ->
                        assertThat(run.calls.of(listener)).as(listener).hasSize(count)));
                eventually(() -> assertThat(run.values("dead")).hasSize(3));
                eventually(() -> assertThat(sum(run.offsets("async"))).isEqualTo(Run.RECORDS));
                for (String listener : groups()) {
                    assertThat(!listener.equals("assigned") && run.hasMoved(listener))
                            .as(listener)
                            .isEqualTo(moved && !STAYING.contains(listener));
                }
            }
            Map<String, Map<Integer, Long>> offsets = new TreeMap<>();
            for (String listener : groups()) {
                offsets.put(listener, run.offsets(listener));
                assertThat(sum(offsets.get(listener))).as(listener).isEqualTo(Run.RECORDS);
            }
            return new Outcome(run.calls.all(), run.values("out"), run.values("dead"), offsets);
        }
    }

    /** Starts it paused, through the registry. */
    private static void startLate(Run run, MessageListenerContainer late) {
        late.pause();
        late.start();
        eventually(() -> assertThat(
                        late.isContainerPaused() && late.getAssignedPartitions().size() == 2)
                .isTrue());
        assertThat(run.calls.of("late")).isEmpty();
        late.resume();
    }

    private static boolean isSettled(Run run, MessageListenerContainer container, boolean moved) {
        if (!CALLS.containsKey(container.getListenerId()) || STAYING.contains(container.getListenerId())) {
            return !container.getAssignedPartitions().isEmpty();
        }
        try {
            List<MemberDescription> members = run.members(container.getListenerId());
            return members.size()
                            == (moved ? 1 : ((ConcurrentMessageListenerContainer<?, ?>) container).getConcurrency())
                    && members.stream()
                                    .mapToInt(member -> member.assignment()
                                            .topicPartitions()
                                            .size())
                                    .sum()
                            == 2;
        } catch (Exception notYet) {
            return false;
        }
    }

    private static List<String> groups() {
        return CALLS.keySet().stream()
                .filter(name -> !List.of("intercepted", "again", "givenUp").contains(name))
                .toList();
    }

    private static Map<String, Integer> calls() {
        Map<String, Integer> calls = new TreeMap<>();
        Stream.of("traced pattern late transactional assigned record batch time count countTime".split(" "))
                .forEach(listener -> calls.put(listener, Run.RECORDS));
        Stream.of("async", "replying", "typed", "retried").forEach(listener -> calls.put(listener, Run.RECORDS));
        calls.putAll(Map.of("manual", Run.RECORDS + 1, "manualImmediate", Run.RECORDS + 1, "failing", Run.RECORDS + 1));
        calls.putAll(Map.of("batches", Run.RECORDS - 1, "filtered", Run.RECORDS / 2, "intercepted", Run.RECORDS));
        calls.putAll(Map.of("again", 1, "givenUp", 1));
        return calls;
    }

    private static long sum(Map<Integer, Long> offsets) {
        return offsets.values().stream().mapToLong(Long::longValue).sum();
    }

    private static void eventually(ThrowingRunnable assertion) {
        await().atMost(Duration.ofMinutes(2))
                .pollInterval(Duration.ofMillis(200))
                .untilAsserted(assertion);
    }
}
