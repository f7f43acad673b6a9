package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.TopicDump;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What becomes of a feed's records that fail, or whose replies a broker refuses. */
class DeadLettersIT {
    private final FeedBench bench = new FeedBench(TestKafka.newPool());

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void aLetterThatIsWrittenBackAndFailsAgainTellsOnlyOfTheLatestFailure() {
        bench.create(new NewTopic(bench.in, 1, (short) 1));
        bench.send(0, "bad");
        try (TestPool live = bench.start(bench.feed)) {
            ConsumerRecord<byte[], byte[]> first = awaitLetters(1).get(0);
            TestKafka.send(
                    bench.pool, new ProducerRecord<>(bench.in, null, first.key(), first.value(), first.headers()));
            Headers second = awaitLetters(2).get(1).headers();

            assertThat(second.toArray()).hasSameSizeAs(first.headers().toArray());
            assertThat(second.headers("kafka_dlt-exception-message"))
                    .extracting(header -> new String(header.value(), UTF_8))
                    .containsExactly("attempt of " + bench.in + "-0-1");
        }
    }

    @Test
    void aReplyThatABrokerRefusesGoesToThePoolsDeadLettersWithItsWholeRecordAndHoldsUpNoOther() {
        String large = "x".repeat(100_000);
        // No look at the topic's settings would foresee this refusal.
        bench.create(
                new NewTopic(bench.in, 1, (short) 1),
                new NewTopic(bench.out, 1, (short) 1).configs(Map.of("message.timestamp.before.max.ms", "3600000")));
        Map<String, Object> clients = new HashMap<>(bench.pool.kafkaConfig());
        clients.put("interceptor.classes", Backdater.class.getName());
        try (TestPool live = new TestPool(bench.pool.withKafkaConfig(clients), gateway -> gateway.feed(bench.feed))) {
            live.add("a", worker -> worker.cores(2).handler(FeedBench.ECHO));
            bench.send(0, large);
            FeedBench.eventually(() -> assertThat(TestKafka.values(bench.pool, Topic.DEAD_LETTERS))
                    .singleElement()
                    .satisfies(letter -> {
                        assertThat(letter.getReason()).startsWith("its reply could not be written: Kafka refuses it");
                        assertThat(letter.getValue()).contains(UTF_8.encode(large));
                    }));
            FeedBench.runJob(live, "other");

            bench.send(0, "next");
            assertThat(bench.awaitReply("next")).containsExactly("next");
        }
    }

    @Test
    void aRecordThatIsTooLargeForTheLedgerReachesItsDeadLettersWhole() {
        Map<String, String> roomy = Map.of("max.message.bytes", "4000000");
        bench.create(
                new NewTopic(bench.in, 1, (short) 1).configs(roomy),
                new NewTopic(bench.dead, 1, (short) 1).configs(roomy));
        byte[] value = new byte[3_000_000];
        try (Producer<byte[], byte[]> producer = bench.connection.producer(Map.of("max.request.size", 4_000_000));
                TestPool live = bench.start(bench.feed)) {
            Connection.await(producer.send(new ProducerRecord<>(bench.in, value)));

            assertThat(awaitLetters(1).get(0).value()).isEqualTo(value);
        }
    }

    private List<ConsumerRecord<byte[], byte[]>> awaitLetters(int count) {
        FeedBench.eventually(() -> assertThat(bench.values(bench.dead)).hasSize(count));
        return TopicDump.records(bench.connection, bench.dead);
    }
}
