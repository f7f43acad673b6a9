package io.evenkeel.internal.messaging;

import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A thread that keeps a session with Kafka going. If the session fails with a {@link KafkaException}, the daemon logs
 * it and starts the session again. That is how every process waits for a broker or its topics, and reconnects. Any
 * other exception ends the daemon.
 */
public final class Daemon implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(500);
    private static final Duration REPEAT_WARNING_AFTER = Duration.ofSeconds(30);

    /** How long a session has to end by itself before it is interrupted out of a call to an absent broker. */
    private static final Duration STOP_GRACE = Duration.ofSeconds(3);

    /** Opens its clients, works while {@code running} holds, and closes them. */
    public interface Session {
        void run(BooleanSupplier running);
    }

    private record Failure(String description, long at) {}

    private final Thread thread;
    private final CountDownLatch stop = new CountDownLatch(1);
    private final CompletableFuture<Void> ended = new CompletableFuture<>();

    private volatile @Nullable Failure lastFailure;

    private Daemon(String name, Connection connection, Session session) {
        thread = new Thread(() -> supervise(name, connection, session), "evenkeel-" + name);
    }

    public static Daemon start(String name, Connection connection, Session session) {
        Daemon daemon = new Daemon(name, connection, session);
        daemon.thread.start();
        return daemon;
    }

    /** Neither its thread nor those that it starts keep the JVM alive. */
    public static Daemon startInBackground(String name, Connection connection, Session session) {
        Daemon daemon = new Daemon(name, connection, session);
        daemon.thread.setDaemon(true);
        daemon.thread.start();
        return daemon;
    }

    /** Completes when the thread has ended; exceptionally, if that was not asked for. */
    public CompletableFuture<Void> ended() {
        return ended.copy();
    }

    public boolean hasEnded() {
        return ended.isDone();
    }

    /**
     * Why a session last failed, if one has failed since this {@link Monotonic} time. An older failure, such as a topic
     * that was missing at start-up, does not explain the present trouble.
     */
    public Optional<String> failureSince(long time) {
        return Optional.ofNullable(lastFailure)
                .filter(failure -> failure.at() >= time)
                .map(Failure::description);
    }

    @Override
    public void close() {
        stop.countDown();
        if (Thread.currentThread().equals(thread)) {
            return;
        }
        try {
            thread.join(STOP_GRACE.toMillis());
            thread.interrupt();
            thread.join(Connection.CALL_TIMEOUT.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean running() {
        return stop.getCount() > 0;
    }

    private void supervise(String name, Connection connection, Session session) {
        String lastWarning = "";
        long quietUntil = Monotonic.now();
        try {
            do {
                try {
                    connection.codecs().warmUp();
                    session.run(this::running);
                } catch (KafkaException e) {
                    String warning = connection.describe(e);
                    lastFailure = new Failure(warning, Monotonic.now());
                    if (running() && (!warning.equals(lastWarning) || Monotonic.now() >= quietUntil)) {
                        LOG.warn("The {} will keep trying: {}", name, warning);
                        lastWarning = warning;
                        quietUntil = Monotonic.now() + REPEAT_WARNING_AFTER.toMillis();
                    }
                    LOG.debug("The session of the {} failed", name, e);
                }
            } while (!stop.await(RETRY_PAUSE.toMillis(), TimeUnit.MILLISECONDS));
            ended.complete(null);
        } catch (InterruptedException e) {
            ended.complete(null);
        } catch (EvenkeelException e) {
            ended.completeExceptionally(e);
        } catch (RuntimeException | Error e) {
            LOG.error("The {} stopped on an unexpected error", name, e);
            ended.completeExceptionally(e);
        }
    }
}
