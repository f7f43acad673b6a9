package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.embedded.WorkerGroup;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** What a direct feed needs of its gateway and of a node's heap. The part in question is a process of its own. */
final class DirectFaultsBenchmark {
    private static final Path LOGS = Path.of("benchmarks", "target", "process-logs");
    private static final int SECONDS = 4;
    private static final int LOW_RATE = 1000;
    private static final int BEHIND = 1_000_000;
    private static final int OTHERS = 10_000;

    private final SharedBroker broker;
    private final Figures figures;

    DirectFaultsBenchmark(SharedBroker broker, Figures figures) {
        this.broker = broker;
        this.figures = figures;
    }

    /**
     * A node whose handler never returns from the first record of the topic. It takes the brokers and the pool's name.
     */
    public static void main(String[] arguments) {
        JobHandler handler =
                RecordHandler.of(DirectPool.TYPE, new ByteArrayDeserializer(), new ByteArrayDeserializer(), record -> {
                    Thread.sleep(record.offset() == 0 ? Long.MAX_VALUE : 0);
                    return String.valueOf(record.offset()).getBytes(UTF_8);
                });
        Worker.builder(Pool.at(arguments[0]).named(arguments[1]), "small")
                .cores(4)
                .handler(handler)
                .start()
                .stopped()
                .join();
    }

    void gateway() {
        try (Lifetime lifetime = new Lifetime()) {
            Connection pool = broker.newPool();
            WorkTopic work = new WorkTopic(lifetime, pool, Peer.TOTAL_CORES, 300 * Peer.TOTAL_CORES);
            lifetime.start(() -> WorkerGroup.start(Peer.CORES.stream()
                    .map(cores -> Worker.builder(pool.pool(), "w" + cores)
                            .cores(cores)
                            .handler(DirectPool.handlerOf(work)))
                    .toList()));
            ChildProcess gateway = startGateway(lifetime, pool, work);
            work.trickle(Batch.uniform(30 * 10 * LOW_RATE, 0), 10 * LOW_RATE);
            compareRates(lifetime.start(Clients::new).own(pool.consumer()), pool, work, gateway.process());

            List<Double> before = new ArrayList<>();
            List<Double> after = new ArrayList<>();
            for (int run = 0; run < Figures.RUNS; run++) {
                Batch backlog = Batch.uniform(Peer.TOTAL_CORES * 1000 / 5 * (2 * SECONDS + 3), 5);
                work.send(backlog);
                int counted = work.replies().countFor(Duration.ofSeconds(2));
                int withGateway = work.replies().countFor(Duration.ofSeconds(SECONDS));
                gateway.kill();
                int without = work.replies().countFor(Duration.ofSeconds(SECONDS));
                before.add((double) withGateway / SECONDS);
                after.add((double) without / SECONDS);
                gateway = startGateway(lifetime, pool, work);
                work.awaitReplies(backlog.size() - counted - withGateway - without);
            }
            figures.begin("backlog of 5 ms records", "records/s");
            figures.add("with its gateway", before);
            figures.add("after kill -9 of it", after);
        }
    }

    /** From the node's first record until all other keys have their replies, which takes reading past the million. */
    void stuckKey() {
        figures.begin("a million behind a stuck key", "ms");
        figures.add("10,000 other keys, 128 MiB", Figures.repeat(run -> {
            try (Lifetime lifetime = new Lifetime()) {
                Connection pool = broker.newPool();
                WorkTopic work = new WorkTopic(lifetime, pool, 1);
                try (Producer<byte[], byte[]> producer = pool.producer(Map.of("linger.ms", 5))) {
                    Sender sender = new Sender(producer);
                    IntStream.range(-2, BEHIND + OTHERS)
                            .forEach(index -> sender.send(new ProducerRecord<>(
                                    work.name(),
                                    (index == -1 || index >= BEHIND ? "key" + index : "stuck").getBytes(UTF_8),
                                    Batch.PAYLOAD.getBytes(UTF_8))));
                }
                lifetime.start(() -> Gateway.builder(pool.pool())
                        .feed(Feed.of(work.name(), DirectPool.TYPE)
                                .direct()
                                .ordered()
                                .repliesTo(work.replyTopic()))
                        .start());
                start(
                        lifetime,
                        List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString(),
                                "-Xmx128m",
                                "-XX:+ExitOnOutOfMemoryError",
                                "-cp",
                                System.getProperty("java.class.path"),
                                getClass().getName(),
                                pool.pool().bootstrapServers(),
                                pool.pool().name()));
                long[] firstAt = {0};
                work.replies().await(1 + OTHERS, reply -> {
                    firstAt[0] = firstAt[0] == 0 ? System.nanoTime() : firstAt[0];
                    return reply.value();
                });
                return SharedBroker.millisSince(firstAt[0]);
            }
        }));
    }

    private void compareRates(
            KafkaConsumer<byte[], byte[]> consumer, Connection pool, WorkTopic work, Process gateway) {
        TopicPartition ledger = Topic.LEDGER.partition(pool.pool(), 0);
        LongSupplier written =
                () -> requireNonNull(consumer.endOffsets(List.of(ledger)).get(ledger));
        Map<Integer, List<Double>> cpu = new TreeMap<>();
        Map<Integer, List<Double>> writes = new TreeMap<>();
        for (int run = 0; run < 2 * Figures.RUNS; run++) {
            int rate = run % 2 == 0 ? LOW_RATE : 10 * LOW_RATE;
            long offset = written.getAsLong();
            double cpuBefore = cpuMs(gateway);
            long start = System.nanoTime();
            work.trickle(Batch.uniform(rate * SECONDS, 0), rate);
            double seconds = SharedBroker.millisSince(start) / 1000;
            cpu.computeIfAbsent(rate, unused -> new ArrayList<>()).add((cpuMs(gateway) - cpuBefore) / seconds);
            writes.computeIfAbsent(rate, unused -> new ArrayList<>()).add((written.getAsLong() - offset) / seconds);
        }
        figures.begin("the gateway's CPU", "ms/s");
        cpu.forEach((rate, runs) -> figures.add(rate + " records/s", runs));
        figures.begin("the ledger's writes", "records/s");
        writes.forEach((rate, runs) -> figures.add(rate + " records/s", runs));
    }

    /**
     * Of the live threads of a process on Linux. The JIT compiler's are left out: for minutes they take several times
     * as much as the rest, in bursts that have nothing to do with the rate.
     */
    private static double cpuMs(Process process) {
        try (Stream<Path> threads = Files.list(Path.of("/proc", String.valueOf(process.pid()), "task"))) {
            return threads.mapToLong(DirectFaultsBenchmark::cpuNanos).sum() / 1e6;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long cpuNanos(Path thread) {
        try {
            String name = Files.readString(thread.resolve("comm"));
            return name.contains("Compiler") || name.contains("Sweeper")
                    ? 0
                    : Long.parseLong(
                            Files.readString(thread.resolve("schedstat")).split(" ", 2)[0]);
        } catch (IOException ended) {
            return 0;
        }
    }

    /** Returns once it is the active one. */
    private static ChildProcess startGateway(Lifetime lifetime, Connection pool, WorkTopic work) {
        ChildProcess gateway = start(
                lifetime,
                List.of(
                        "./evenkeel",
                        "gateway",
                        "--port",
                        "0",
                        "--bootstrap-servers",
                        pool.pool().bootstrapServers(),
                        "--pool",
                        pool.pool().name(),
                        "--feed",
                        work.name() + "=" + DirectPool.TYPE,
                        "--feed-direct",
                        work.name(),
                        "--feed-ordered",
                        work.name(),
                        "--feed-replies",
                        work.name() + "=" + work.replyTopic()));
        SharedBroker.await("the gateway", () -> gateway.err().contains("now the active one"));
        return gateway;
    }

    private static ChildProcess start(Lifetime lifetime, List<String> command) {
        ChildProcess child = ChildProcess.start(LOGS, "direct", new ProcessBuilder(command));
        lifetime.<AutoCloseable>start(() -> child::kill);
        return child;
    }
}
