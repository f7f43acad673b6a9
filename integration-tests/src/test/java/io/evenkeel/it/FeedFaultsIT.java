package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.JobClient;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.IntegerDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** An ordered feed, whose gateways and workers are processes that are killed while it runs. */
class FeedFaultsIT {
    private static final int RECORDS = 10_000;
    private static final int WAVE = RECORDS / 2;
    private static final int KEYS = 200;
    private static final int PARTITIONS = 4;

    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    private final Pool pool = TestKafka.newPool();
    private final Connection connection = new Connection(pool);
    private final String in = pool.name() + "-in";

    /** Replies and dead letters share one partition, which shows the order in which records ended. */
    private final String out = pool.name() + "-out";

    private final Map<String, ChildProcess> workers = new HashMap<>();
    private final List<ChildProcess> gateways = new ArrayList<>();

    /** Notes each start in a file that the workers share. It hangs once in each wave, and rejects some records. */
    static final class Handler {
        public static void main(String[] arguments) {
            Path folder = Path.of(arguments[3]);
            JobHandler handler = RecordHandler.of(
                    "count", new StringDeserializer(), new IntegerDeserializer(), (record, attempt) -> {
                        int number = record.value();
                        Files.writeString(
                                folder.resolve("starts"),
                                number + "\n",
                                StandardOpenOption.CREATE,
                                StandardOpenOption.APPEND);
                        Path hung = folder.resolve("hung-" + number / WAVE);
                        if (number % WAVE == WAVE / 3 && !Files.exists(hung)) {
                            Files.writeString(hung, attempt.node());
                            new CountDownLatch(1).await();
                        }
                        return isBad(number)
                                ? Completion.rejected("it is bad")
                                : Completion.succeeded().withReply(bytes(number));
                    });
            Worker.builder(Pool.at(arguments[1]).named(arguments[2]), arguments[0])
                    .cores(8)
                    .handler(handler)
                    .start()
                    .stopped()
                    .join();
        }
    }

    @Test
    @Tag("slow")
    void eachRecordHasExactlyOneOutcomeAndEachKeyKeepsItsOrder() throws IOException {
        try (Admin admin = connection.admin()) {
            Connection.await(admin.createTopics(
                            List.of(new NewTopic(in, PARTITIONS, (short) 1), new NewTopic(out, 1, (short) 1)))
                    .all());
        }
        startGateway();
        startWorker();
        for (int wave = 0; wave < RECORDS / WAVE; wave++) {
            startGateway();
            startWorker();
            ChildProcess active = await().until(this::activeGateway, Objects::nonNull);
            produce(wave * WAVE);
            Path hung = folder.resolve("hung-" + wave);
            workers.get(await().until(() -> Files.readString(hung), workers::containsKey))
                    .kill();
            active.kill();
            gateways.remove(active);
            int sent = (wave + 1) * WAVE;
            await().pollInterval(Duration.ofSeconds(1))
                    .until(() -> TopicDump.records(connection, out).size() >= sent);
        }
        JobClient client = JobClient.at(gateways.get(0).address());
        await().until(() -> client.feeds().get(0).backlog() == 0);

        List<ConsumerRecord<byte[], byte[]>> outcomes = TopicDump.records(connection, out);
        assertThat(surprises(outcomes)).isEmpty();
        assertThat(outcomes.size()).isEqualTo(RECORDS);
        assertThat(outcomes)
                .allMatch(outcome -> isBad(number(outcome))
                        == (outcome.headers().lastHeader("kafka_dlt-exception-message") != null));
        List<String> starts = Files.readAllLines(folder.resolve("starts"));
        assertThat(starts).as("what hung was run again").hasSizeGreaterThanOrEqualTo(RECORDS + RECORDS / WAVE);
        assertThat(byKey(starts.stream().map(Integer::valueOf)).values())
                .allSatisfy(ofKey -> assertThat(ofKey).isSorted());
    }

    private void startGateway() {
        gateways.add(processes.start(
                "gateway",
                "--bootstrap-servers",
                pool.bootstrapServers(),
                "--pool",
                pool.name(),
                "--port",
                0,
                "--feed",
                in + "=count",
                "--feed-ordered",
                in,
                "--feed-replies",
                in + "=" + out,
                "--feed-dead-letters",
                in + "=" + out));
    }

    private void startWorker() {
        String id = "w" + workers.size();
        workers.put(id, processes.startMain(Handler.class, id, pool.bootstrapServers(), pool.name(), folder));
    }

    /** Null until every gateway is ready, and one is active. */
    private ChildProcess activeGateway() {
        List<ChildProcess> active = gateways.stream()
                .filter(gateway -> new GatewayHttp(gateway.address())
                        .get("/health/ready")
                        .path("role")
                        .asText()
                        .equals("active"))
                .toList();
        return active.size() == 1 ? active.get(0) : null;
    }

    private void produce(int first) {
        try (Producer<byte[], byte[]> producer = connection.producer(Map.of("linger.ms", 5))) {
            Sender sender = new Sender(producer);
            IntStream.range(first, first + WAVE)
                    .forEach(number -> sender.send(
                            new ProducerRecord<>(in, ("key" + number % KEYS).getBytes(UTF_8), bytes(number))));
            producer.flush();
            sender.throwIfBroken();
        }
    }

    /** The first few outcomes that are not of the next record of their key. */
    private static List<String> surprises(List<ConsumerRecord<byte[], byte[]>> outcomes) {
        Map<Integer, Integer> lastByKey = new HashMap<>();
        List<String> surprises = new ArrayList<>();
        for (ConsumerRecord<byte[], byte[]> outcome : outcomes) {
            int number = number(outcome);
            Integer last = lastByKey.put(number % KEYS, number);
            if (number != (last == null ? number % KEYS : last + KEYS)) {
                surprises.add("offset %d has record %d after record %d".formatted(outcome.offset(), number, last));
            }
        }
        return surprises.stream().limit(20).toList();
    }

    private static Map<Integer, List<Integer>> byKey(Stream<Integer> numbers) {
        return numbers.collect(Collectors.groupingBy(number -> number % KEYS));
    }

    private static boolean isBad(int number) {
        return number % 97 == 0;
    }

    private static byte[] bytes(int number) {
        return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
    }

    private static int number(ConsumerRecord<byte[], byte[]> record) {
        return ByteBuffer.wrap(record.value()).getInt();
    }

    private static ConditionFactory await() {
        return Awaitility.await().atMost(Processes.PATIENCE).ignoreExceptions();
    }
}
