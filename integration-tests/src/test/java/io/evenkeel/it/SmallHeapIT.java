package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobFilter;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.worker.Worker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Gateways with small heaps, as processes, under work that has far more text than they can hold. Each is killed half
 * way, and its successor must load the ledger and finish. The build runs one of them, with a smaller load on the
 * smallest heap. {@code -Dload=1} runs the whole loads on the heaps that the docs name, and {@code -Dload=10} ten times
 * as much. {@code -Dfirst} names the launcher of another build, which then runs until it is out of memory.
 */
class SmallHeapIT {
    private static final double LOAD = Double.parseDouble(System.getProperty("load", "0.1"));
    private static final String FIRST = System.getProperty("first", "");
    private static final Duration PATIENCE = Processes.PATIENCE.multipliedBy((long) Math.ceil(4 * LOAD));
    private static final String OUTPUT = "x".repeat(4000) + "\u2713";

    private final FeedBench bench = new FeedBench(TestKafka.newPool());
    private final List<ChildProcess> gateways = new ArrayList<>();
    private final AtomicInteger attempts = new AtomicInteger();
    private final int port = ChildProcess.freePort();
    private final String url = "http://127.0.0.1:" + port;
    private final JobClient client = JobClient.at(url);
    private volatile CountDownLatch released = new CountDownLatch(0);
    private volatile boolean throwing;
    private Worker worker;

    @BeforeEach
    void startWorker() {
        worker = Worker.builder(bench.pool, "a")
                .cores(16)
                .grace(Duration.ZERO)
                .handler(JobHandler.of("print", attempt -> {
                    released.await();
                    attempts.incrementAndGet();
                    attempt.output().print(OUTPUT);
                    return throwing || attempt.job().getId().startsWith("bad")
                            ? Completion.failed("as planned")
                            : Completion.succeeded();
                }))
                .start();
    }

    @AfterEach
    void close() {
        gateways.forEach(ChildProcess::kill);
        worker.close();
        bench.close();
    }

    @Test
    @EnabledIfSystemProperty(named = "load", matches = ".+", disabledReason = "ShortMemoryTest has it in virtual time")
    void aFeedWhoseHandlerThrowsAndPrints() {
        int records = scaled(12_000);
        produce(8, records, 100);
        throwing = true;
        Object[] feed = {"--feed", bench.in + "=print", "--feed-max-attempts", bench.in + "=20"};
        start(128, FIRST, feed);
        replace(128, () -> attempts.get() >= 30_000, feed);
        int before = attempts.get();
        until(() -> attempts.get() >= before + 5000);
        throwing = false;

        awaitFeed(records);
    }

    @Test
    @EnabledIfSystemProperty(named = "load", matches = ".+", disabledReason = "ShortMemoryTest has it in virtual time")
    void parentsThatPrintAndAreKeptForTheirChildren() throws InterruptedException, TimeoutException {
        int groups = scaled(6);
        Thread submitter = new Thread(() -> IntStream.range(0, groups).forEach(group -> {
            List<Job> parents = IntStream.range(0, 8000)
                    .mapToObj(index -> TestPool.job(group + "-" + index, "print", 0)
                            .setBatch("all")
                            .build())
                    .toList();
            Job child = TestPool.job("child" + group, "print", 0)
                    .setBatch("all")
                    .setAfter(parents.stream().map(Job::getId).toList())
                    // The children of the first six groups are all open at once.
                    .setDelay(group < 6 ? 90_000 : 0)
                    .build();
            // On the topic, jobs wait for room by themselves.
            try (Producer<byte[], byte[]> producer = bench.connection.producer(Map.of("linger.ms", 20))) {
                Sender sender = new Sender(producer);
                Stream.concat(Stream.of(child), parents.stream())
                        .forEach(job -> sender.send(bench.connection.codecs().record(Topic.JOBS, 0, job.getId(), job)));
            }
        }));
        start(256, FIRST);
        submitter.start();
        submitter.join();
        replace(256, () -> attempts.get() >= groups * 4000);

        until(() -> client.batch("all").counts().in(JobState.SUCCEEDED) == groups * 8001);
        assertThat(client.awaitBatch("all", PATIENCE, batch -> {}).hasSucceeded())
                .isTrue();
    }

    @Test
    @Tag("slow")
    void aFeedOfLargeRecordsThatCompressWell() {
        int records = Math.max(1200, scaled(4000));
        int heapMb = LOAD < 1 ? 128 : 512;
        Object[] feed = {"--feed", bench.in + "=print"};
        produce(24, records, 200_000);
        // Nothing ends at first, so the gateway goes on being offered records for which it has no room.
        released = new CountDownLatch(1);
        start(heapMb, FIRST, feed);
        if (FIRST.isEmpty()) {
            until(() -> new Api(url).get("/v1/feeds").at("/0/reason").asText().contains("and 23 more"));
            released.countDown();
        }
        replace(heapMb, () -> attempts.get() >= records / 2, feed);
        released.countDown();

        awaitFeed(records);
    }

    @Test
    @EnabledIfSystemProperty(named = "load", matches = ".+", disabledReason = "ShortMemoryTest has it in virtual time")
    void aBatchWithFailuresAmongJobsThatPrint(@TempDir Path folder) throws IOException {
        start(128, FIRST);
        Map<String, String> environment = Map.of("EVENKEEL_URL", url);
        Path mixed = Files.write(folder.resolve("mixed.csv"), rows(10, 8000));
        assertThat(CommandResult.with(environment, "submit", mixed, "--batch", "mixed")
                        .status())
                .isZero();
        CommandResult waited = CommandResult.with(environment, "wait", "--batch", "mixed");

        assertThat(waited.status()).isOne();
        assertThat(waited.out()).contains("8000 succeeded, 10 failed");
        assertThat(client.retry(JobFilter.batch("mixed"))).hasSize(10);

        Path good = Files.write(folder.resolve("good.csv"), rows(0, 16_000));
        CommandResult submitted = CommandResult.with(environment, "submit", good, "--wait");
        assertThat(submitted.status()).as(submitted.err()).isZero();
        assertThat(submitted.out()).contains("16000 succeeded, 0 failed");
    }

    private static List<String> rows(int bad, int good) {
        return Stream.of(
                        Stream.of("id,type,maxAttempts"),
                        IntStream.range(0, bad).mapToObj(index -> "bad" + index + ",print,1"),
                        IntStream.range(0, good).mapToObj(index -> "of" + good + "-" + index + ",print,1"))
                .flatMap(lines -> lines)
                .toList();
    }

    private static int scaled(int count) {
        return (int) Math.ceil(count * LOAD);
    }

    private void produce(int partitions, int records, int bytes) {
        bench.create(new NewTopic(bench.in, partitions, (short) 1));
        // It compresses to a twenty-fifth, whichever batch it is in.
        Random random = new Random(1);
        Supplier<byte[]> value = () -> {
            byte[] noise = new byte[bytes / 25];
            random.nextBytes(noise);
            return Arrays.copyOf(noise, bytes);
        };
        try (Producer<byte[], byte[]> producer = bench.connection.producer(Map.of("compression.type", "zstd"))) {
            Sender sender = new Sender(producer);
            IntStream.range(0, records)
                    .forEach(index ->
                            sender.send(new ProducerRecord<>(bench.in, index % partitions, null, value.get())));
            producer.flush();
            sender.throwIfBroken();
        }
    }

    private void awaitFeed(int records) {
        until(() -> Connection.await(bench.admin
                                        .listConsumerGroupOffsets(bench.pool.name() + ".feeds")
                                        .partitionsToOffsetAndMetadata())
                                .values()
                                .stream()
                                .mapToLong(OffsetAndMetadata::offset)
                                .sum()
                        == records
                && client.feeds().get(0).backlog() == 0);
        assertThat(attempts.get()).isGreaterThanOrEqualTo(records);
        assertThat(TestKafka.values(bench.pool, Topic.DEAD_LETTERS)).isEmpty();
    }

    private void replace(int heapMb, Callable<Boolean> halfWay, Object... options) {
        if (FIRST.isEmpty()) {
            until(halfWay);
        } else {
            await().atMost(PATIENCE).until(() -> isOutOfMemory(gateways.get(0)));
        }
        gateways.remove(0).kill();
        start(heapMb, "", options);
    }

    /** With today's build, unless it is given a launcher. */
    private void start(int heapMb, String launcher, Object... options) {
        String heap = "-Xmx" + heapMb + "m";
        List<String> command = new ArrayList<>(
                launcher.isEmpty()
                        ? List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString(),
                                heap,
                                "-XX:TieredStopAtLevel=1",
                                "-cp",
                                System.getProperty("java.class.path"),
                                Main.class.getName())
                        : List.of(launcher));
        Stream.concat(
                        Stream.of(
                                "gateway",
                                "--bootstrap-servers",
                                bench.pool.bootstrapServers(),
                                "--pool",
                                bench.pool.name(),
                                "--port",
                                port),
                        Stream.of(options))
                .map(String::valueOf)
                .forEach(command::add);
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("JAVA_OPTS", heap);
        gateways.add(ChildProcess.start(Path.of("target", "process-logs"), "gateway", builder));
        gateways.get(0).address();
        FeedBench.eventually(() -> new Api(url).get("/v1/totals"));
    }

    private void until(Callable<Boolean> condition) {
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(250))
                .ignoreException(GatewayException.class)
                .failFast("the gateway ran out of memory", () -> isOutOfMemory(gateways.get(0)))
                .until(condition);
    }

    private static boolean isOutOfMemory(ChildProcess gateway) {
        return (gateway.out() + gateway.err()).contains("OutOfMemoryError");
    }
}
