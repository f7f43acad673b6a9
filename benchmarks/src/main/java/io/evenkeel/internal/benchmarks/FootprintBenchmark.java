package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.schemas.Assignment;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** What a gateway with a large backlog and a node with nothing to do need, as processes started by the launcher. */
final class FootprintBenchmark {
    private static final Duration IDLE_WARM_UP = Duration.ofSeconds(60);
    private static final Duration IDLE_SPAN = Duration.ofSeconds(60);

    private FootprintBenchmark() {}

    static Columns backlog(SharedBroker broker) throws IOException, InterruptedException {
        Columns table = new Columns("jobs", "live heap MiB of 1024", "step ms", "restart s");
        for (int jobs : List.of(100_000, 500_000, 1_000_000)) {
            Connection pool = broker.newPool();
            SharedBroker.produce(pool, SharedBroker.jobs(jobs, 1000));
            try (Lifetime lifetime = new Lifetime()) {
                awaitBacklog(launch(lifetime, "-Xmx1g", pool, "gateway", "--port", "0"), jobs);
            }
            try (Lifetime lifetime = new Lifetime()) {
                long start = System.nanoTime();
                ChildProcess gateway = launch(lifetime, "-Xmx1g", pool, "gateway", "--port", "0");
                awaitBacklog(gateway, jobs);
                double restart = SharedBroker.millisSince(start) / 1000;
                table.add(
                        jobs, liveHeapMib(gateway), Columns.decimal(stepMillis(jobs), 2), Columns.decimal(restart, 1));
            }
        }
        return table;
    }

    static Columns idleNode(SharedBroker broker) throws IOException, InterruptedException {
        Connection pool = broker.newPool();
        try (Lifetime lifetime = new Lifetime()) {
            GatewayRunner gateway = lifetime.start(
                    () -> SharedBroker.gateway(pool, GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT)));
            ChildProcess node = launch(lifetime, "-Xmx64m", pool, "node", "--id", "idle");
            Thread.sleep(IDLE_WARM_UP.toMillis());
            Duration before = node.process().info().totalCpuDuration().orElseThrow();
            Thread.sleep(IDLE_SPAN.toMillis());
            Duration used =
                    node.process().info().totalCpuDuration().orElseThrow().minus(before);
            Columns table = new Columns("live nodes", "live heap MiB of 64", "percent of a core");
            table.add(
                    gateway.view().members().size(),
                    liveHeapMib(node),
                    Columns.decimal(100.0 * used.toMillis() / IDLE_SPAN.toMillis(), 2));
            return table;
        }
    }

    /**
     * Selecting, agreeing and placing one horizon for 16 nodes, in memory, so that Kafka's time does not hide any
     * growth.
     */
    private static double stepMillis(int jobs) {
        SteadyPool pool = new SteadyPool(16, jobs);
        return SharedBroker.warmMedian(200, () -> {
            long start = System.nanoTime();
            List<Assignment> assignments = pool.step();
            double millis = SharedBroker.millisSince(start);
            pool.replace(assignments);
            return millis;
        });
    }

    static ChildProcess launch(Lifetime lifetime, String heap, Connection pool, String... arguments) {
        List<String> command = new ArrayList<>(List.of("./evenkeel"));
        command.addAll(List.of(arguments));
        command.addAll(List.of(
                "--bootstrap-servers",
                pool.pool().bootstrapServers(),
                "--pool",
                pool.pool().name()));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("JAVA_OPTS", heap);
        ChildProcess child = ChildProcess.start(Path.of("benchmarks/target/logs"), arguments[0], builder);
        lifetime.<AutoCloseable>start(() -> child::stop);
        return child;
    }

    private static void awaitBacklog(ChildProcess gateway, int jobs) {
        GatewayHttp http = new GatewayHttp(gateway.address());
        SharedBroker.await("the backlog", () -> {
            try {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
                return http.get("/health/ready").path("role").asText().equals("active")
                        && http.get("/v1/queues").path(0).path("queued").asInt() == jobs;
            } catch (GatewayException e) {
                if (!gateway.process().isAlive()) {
                    throw new EvenkeelException("the gateway died: " + gateway.err() + gateway.out(), e);
                }
                return false;
            }
        });
    }

    /** The histogram is taken after a full collection, and its last line is the total. */
    private static long liveHeapMib(ChildProcess jvm) throws IOException {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        String.valueOf(jvm.process().pid()),
                        "GC.class_histogram")
                .start();
        return Long.parseLong(new String(jcmd.getInputStream().readAllBytes(), UTF_8)
                        .strip()
                        .replaceFirst("(?s).*\\s", ""))
                >> 20;
    }
}
