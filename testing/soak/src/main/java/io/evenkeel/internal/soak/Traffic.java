package io.evenkeel.internal.soak;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** A steady stream of short jobs, numbered in the order in which they were first sent. */
final class Traffic implements AutoCloseable {
    /**
     * The most submissions under way at once. A paused gateway keeps its requests waiting, and others must be sent
     * meanwhile.
     */
    private static final int MAX_IN_FLIGHT = 200;

    private final ProcessPool pool;
    private final AtomicInteger sent = new AtomicInteger();
    private final Map<String, JobClient> clients = new ConcurrentHashMap<>();
    private final Semaphore slots = new Semaphore(MAX_IN_FLIGHT);
    private final ExecutorService senders = Executors.newCachedThreadPool(Threads.named("sender"));
    private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor(Threads.named("traffic"));

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until it is shut down.
    Traffic(ProcessPool pool, int jobsPerSecond) {
        this.pool = pool;
        clock.scheduleWithFixedDelay(
                () -> {
                    if (slots.tryAcquire()) {
                        int number = sent.getAndIncrement();
                        senders.execute(() -> send(number));
                    }
                },
                0,
                1000 / jobsPerSecond,
                TimeUnit.MILLISECONDS);
    }

    /** Waits until a job that is sent after this call has started, and returns how long that took. */
    Duration timeUntilNewJobsFlow() {
        long since = Monotonic.now();
        int first = sent.get();
        int startsBefore = pool.starts().size();
        if (!Monotonic.waitUntil(
                () -> pool.starts().stream().anyMatch(start -> Integer.parseInt(start.job()) >= first),
                ChildProcess.PATIENCE)) {
            throw new EvenkeelException("no new job started within %s, while %d older ones did; see %s"
                    .formatted(
                            Durations.format(ChildProcess.PATIENCE),
                            pool.starts().size() - startsBefore,
                            pool.folder()));
        }
        return Duration.ofMillis(Monotonic.now() - since);
    }

    /** Returns once every request has been answered. */
    @Override
    public void close() {
        clock.shutdown();
        Monotonic.waitUntil(
                () -> clock.isTerminated() && slots.availablePermits() == MAX_IN_FLIGHT, ChildProcess.PATIENCE);
        senders.shutdown();
    }

    /** Tries each gateway once. A job that none acknowledges may still run, and is not counted. */
    private void send(int number) {
        List<String> urls = new ArrayList<>(pool.urls());
        Collections.rotate(urls, number);
        long millis = number % 20 == 0 ? 4000 : 300;
        try {
            for (String url : urls) {
                try {
                    pool.submit(
                            clients.computeIfAbsent(url, JobClient::at),
                            String.valueOf(number),
                            millis,
                            "sleep " + millis / 1000.0);
                    return;
                } catch (GatewayException e) {
                    // On to the next gateway.
                }
            }
        } finally {
            slots.release();
        }
    }
}
