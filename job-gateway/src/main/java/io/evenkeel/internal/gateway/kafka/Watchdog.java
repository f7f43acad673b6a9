package io.evenkeel.internal.gateway.kafka;

import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Durations;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes the active gateway out of the election when its coordinator is stuck, so that a standby takes over. The
 * coordinator never blocks, but a placement plug-in that it calls may. The election's consumer would then keep sending
 * heartbeats from its own thread, and Kafka would notice nothing.
 */
final class Watchdog implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Watchdog.class);
    private static final long PERIOD_MS = 250;
    private static final int FRAMES_SHOWN = 8;

    private final Thread loop = Thread.currentThread();
    private final Election election;
    private final long patienceLooks;
    private final Runnable onStuck;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Threads.named("watchdog"));
    private boolean guarding;

    /**
     * The timer's checks since the guarded call began. Counting checks instead of elapsed time means that a pause of
     * the whole process is not blamed on the coordinator.
     */
    private long looks;

    private boolean resigned;

    /**
     * Starts watching the calling thread, which must be the gateway's loop. Only that thread may call the watchdog. The
     * watchdog owns the election, and closes it.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // A look has no result.
    Watchdog(Election election, Duration patience, Runnable onStuck) {
        this.election = election;
        this.onStuck = onStuck;
        patienceLooks = patience.toMillis() / PERIOD_MS;
        timer.scheduleWithFixedDelay(this::look, PERIOD_MS, PERIOD_MS, TimeUnit.MILLISECONDS);
    }

    /** See {@link Election#poll}. */
    boolean isElected() {
        return election.poll();
    }

    /**
     * Runs a part of the loop that should never block. If it blocks for too long, the gateway leaves the election, and
     * this throws when that part returns, which ends the session.
     */
    <T> T guard(Supplier<T> decisions) {
        enter();
        try {
            return decisions.get();
        } finally {
            leave();
        }
    }

    @Override
    public synchronized void close() {
        timer.shutdownNow();
        if (!resigned) {
            election.close();
        }
    }

    private synchronized void enter() {
        guarding = true;
        looks = 0;
    }

    private synchronized void leave() {
        guarding = false;
        if (resigned) {
            Thread.interrupted();
            throw new KafkaException("the gateway gave up its seat, as a decision took too long");
        }
    }

    private synchronized void look() {
        if (!guarding || ++looks < patienceLooks) {
            return;
        }
        if (!resigned) {
            resigned = true;
            LOG.error(
                    "The gateway leaves the pool to a standby, since it has been stuck for {}. A placement plug-in must"
                            + " not block. It is at {}",
                    Durations.format(Duration.ofMillis(looks * PERIOD_MS)),
                    Stream.of(loop.getStackTrace())
                            .limit(FRAMES_SHOWN)
                            .map(String::valueOf)
                            .collect(joining(", in ")));
            onStuck.run();
            election.close();
        }
        loop.interrupt();
    }
}
