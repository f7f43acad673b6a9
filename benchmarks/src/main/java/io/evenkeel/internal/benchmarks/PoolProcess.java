package io.evenkeel.internal.benchmarks;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A part of a pool in a process of its own, at default settings. It uses only what 0.2.0 has too, so it runs on the
 * jars of either release. Its arguments are its role, the brokers, the pool, and what that role needs.
 */
public final class PoolProcess {
    static final String SPIN = "spin";

    private static final long REPORT_MS = 250;

    private final Map<String, Queue<Long>> idleSince = new ConcurrentHashMap<>();
    private final AtomicLong longestIdleMs = new AtomicLong();

    private PoolProcess() {}

    public static void main(String[] arguments) throws InterruptedException {
        Pool pool = Pool.at(arguments[1]).named(arguments[2]);
        switch (arguments[0]) {
            case "pool" -> new PoolProcess().serve(pool, Peer.CORES);
            case "gateway" -> new PoolProcess().serve(pool, List.of());
            case "node" ->
                Worker.builder(pool, arguments[3])
                        .cores(Integer.parseInt(arguments[4]))
                        .busyCores(Double.parseDouble(arguments[5]))
                        .handler(timed())
                        .handler(JobHandler.of("watched", timed()::handle))
                        .handler(JobHandler.of(SPIN, PoolProcess::spin))
                        .start()
                        .stopped()
                        .join();
            default -> throw new IllegalArgumentException("unknown role " + arguments[0]);
        }
    }

    /** Sleeps for as many milliseconds as its argument says. */
    static JobHandler timed() {
        return JobHandler.of("timed", attempt -> {
            Batch.sleep(Long.parseLong(attempt.job().getArgs().get(0)));
            return Completion.succeeded();
        });
    }

    /** Prints its address, and then again and again the longest that a core has waited from one job to its next. */
    private void serve(Pool pool, List<Integer> cores) throws InterruptedException {
        Gateway gateway = Gateway.builder(pool).http(0).start();
        Runtime.getRuntime().addShutdownHook(new Thread(gateway::close));
        JobHandler timed = timed();
        JobHandler watched = JobHandler.of("watched", attempt -> {
            Queue<Long> idle = idleSince.computeIfAbsent(attempt.node(), unused -> new ConcurrentLinkedQueue<>());
            Optional.ofNullable(idle.poll())
                    .ifPresent(since -> longestIdleMs.accumulateAndGet(Monotonic.now() - since, Math::max));
            Completion completion = timed.handle(attempt);
            idle.add(Monotonic.now());
            return completion;
        });
        for (int index = 0; index < cores.size(); index++) {
            Worker.builder(pool, "w" + index)
                    .cores(cores.get(index))
                    .label("healthy", "true")
                    .handler(timed)
                    .handler(watched)
                    .start();
        }
        System.out.println("listening on " + gateway.url().orElseThrow());
        while (!gateway.stopped().isDone()) {
            Thread.sleep(REPORT_MS);
            System.out.println(longestIdleMs.getAndSet(0));
        }
    }

    /** Uses as many milliseconds of CPU time as its argument says. */
    private static Completion spin(Attempt attempt) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        long end = threads.getCurrentThreadCpuTime()
                + TimeUnit.MILLISECONDS.toNanos(
                        Long.parseLong(attempt.job().getArgs().get(0)));
        while (threads.getCurrentThreadCpuTime() < end) {
            Thread.onSpinWait();
        }
        return Completion.succeeded();
    }
}
