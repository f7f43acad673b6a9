package io.evenkeel.spring.suite;

import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.springframework.kafka.annotation.DltHandler;
import org.springframework.kafka.annotation.KafkaHandler;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.annotation.RetryableTopic;
import org.springframework.kafka.annotation.TopicPartition;
import org.springframework.kafka.listener.BatchListenerFailedException;
import org.springframework.kafka.support.Acknowledgment;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.messaging.handler.annotation.Header;
import org.springframework.messaging.handler.annotation.SendTo;

/** One listener for each feature of Spring's containers. All read one topic, each in a group of its own. */
class Listeners {
    static final String IN = "${p}.in";
    static final String FAILING = "7";

    private final Calls calls;
    private final ObservationRegistry observations;
    private final Set<String> refused = ConcurrentHashMap.newKeySet();

    Listeners(Calls calls, ObservationRegistry observations) {
        this.calls = calls;
        this.observations = observations;
    }

    @KafkaListener(id = "traced", groupId = "${p}-traced", topics = IN)
    void traced(ConsumerRecord<String, String> record) {
        Object trace = observations.getCurrentObservation().getContext().get(Factories.TRACE);
        calls.add(
                "traced",
                record.key(),
                trace + " on " + Thread.currentThread().getName().replaceAll("-C-.*", ""));
    }

    @KafkaListener(id = "pattern", groupId = "${p}-pattern", topicPattern = "${p}\\.i.", concurrency = "3")
    @KafkaListener(id = "late", groupId = "${p}-late", topics = IN, autoStartup = "false")
    @KafkaListener(id = "filtered", groupId = "${p}-filtered", topics = IN, containerFactory = "filtering")
    @KafkaListener(
            id = "transactional",
            groupId = "${p}-transactional",
            topics = IN,
            containerFactory = "transactional")
    @KafkaListener(
            id = "assigned",
            groupId = "${p}-assigned",
            topicPartitions = @TopicPartition(topic = IN, partitions = "0-1"))
    @KafkaListener(id = "record", groupId = "${p}-record", topics = IN, containerFactory = "recordAcks")
    @KafkaListener(id = "batch", groupId = "${p}-batch", topics = IN, containerFactory = "batchAcks")
    @KafkaListener(id = "time", groupId = "${p}-time", topics = IN, containerFactory = "timeAcks")
    @KafkaListener(id = "count", groupId = "${p}-count", topics = IN, containerFactory = "countAcks")
    @KafkaListener(id = "countTime", groupId = "${p}-countTime", topics = IN, containerFactory = "countTimeAcks")
    void usual(ConsumerRecord<String, String> record, @Header(KafkaHeaders.GROUP_ID) String group) {
        calls.add(idOf(group), record.key(), record.value());
    }

    /** It refuses one record, the first time that it gets it. */
    @KafkaListener(id = "manual", groupId = "${p}-manual", topics = IN, containerFactory = "manualAcks")
    @KafkaListener(
            id = "manualImmediate",
            groupId = "${p}-manualImmediate",
            topics = IN,
            containerFactory = "manualImmediateAcks")
    void manual(
            ConsumerRecord<String, String> record, @Header(KafkaHeaders.GROUP_ID) String group, Acknowledgment ack) {
        calls.add(idOf(group), record.key(), record.value());
        if (record.value().equals(FAILING) && refused.add(group)) {
            ack.nack(Duration.ofMillis(50));
        } else {
            ack.acknowledge();
        }
    }

    @KafkaListener(id = "async", groupId = "${p}-async", topics = IN, containerFactory = "asyncAcks")
    void async(ConsumerRecord<String, String> record, Acknowledgment ack) {
        calls.add("async", record.key(), record.value());
        CompletableFuture.delayedExecutor(record.offset() % 3 * 10, TimeUnit.MILLISECONDS)
                .execute(ack::acknowledge);
    }

    @KafkaListener(
            id = "failing",
            groupId = "${p}-failing",
            topics = IN,
            containerFactory = "recovering",
            concurrency = "3")
    void failing(ConsumerRecord<String, String> record) {
        calls.add("failing", record.key(), record.value());
        failOn(record);
    }

    /** How often Spring tries a record depends on its place in the batch, so only those that succeed are compared. */
    @KafkaListener(
            id = "batches",
            groupId = "${p}-batches",
            topics = IN,
            containerFactory = "batches",
            concurrency = "2")
    void batches(List<ConsumerRecord<String, String>> records) {
        for (ConsumerRecord<String, String> record : records) {
            if (record.value().equals(FAILING)) {
                throw new BatchListenerFailedException("as planned", record);
            }
            calls.add("batches", record.key(), record.value());
        }
    }

    @KafkaListener(id = "replying", groupId = "${p}-replying", topics = IN)
    @SendTo("${p}.out")
    String replying(ConsumerRecord<String, String> record) {
        calls.add("replying", record.key(), record.value());
        return "re " + record.value();
    }

    private static void failOn(ConsumerRecord<String, String> record) {
        if (record.value().equals(FAILING)) {
            throw new IllegalStateException("as planned");
        }
    }

    private static String idOf(String group) {
        return group.substring(group.lastIndexOf('-') + 1);
    }

    /** Its methods are chosen by the type that the converter has made. */
    @KafkaListener(id = "typed", groupId = "${p}-typed", topics = IN, containerFactory = "converting")
    record Typed(Calls calls) {
        @KafkaHandler
        void number(Integer value, @Header(KafkaHeaders.RECEIVED_KEY) String key) {
            calls.add("typed", key, "number " + value);
        }

        @KafkaHandler
        void text(String value, @Header(KafkaHeaders.RECEIVED_KEY) String key) {
            calls.add("typed", key, "text " + value);
        }
    }

    /** A record that fails goes through one retry topic to its dead letters. */
    record Retried(Calls calls) {
        @RetryableTopic(attempts = "2")
        @KafkaListener(id = "retried", groupId = "${p}-retried", topics = IN)
        void retried(ConsumerRecord<String, String> record) {
            calls.add(record.topic().endsWith(".in") ? "retried" : "again", record.key(), record.value());
            failOn(record);
        }

        @DltHandler
        void givenUp(ConsumerRecord<String, String> record) {
            calls.add("givenUp", record.key(), record.value());
        }
    }
}
