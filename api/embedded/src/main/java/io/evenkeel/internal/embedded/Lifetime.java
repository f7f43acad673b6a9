package io.evenkeel.internal.embedded;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Servers that were started together. They stop in reverse order on a close, or when the process is told to stop. */
public final class Lifetime implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);

    private final Deque<AutoCloseable> owned = new ArrayDeque<>();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private final Thread hook = new Thread(this::closeAll, "evenkeel-shutdown");
    private volatile boolean closing;

    public Lifetime() {
        Runtime.getRuntime().addShutdownHook(hook);
    }

    /**
     * Starts a resource, which is closed with this lifetime. A shutdown signal that comes during the start waits for
     * it, and then closes the new resource too.
     */
    public synchronized <T extends AutoCloseable> T start(Supplier<T> starter) {
        if (closing) {
            throw new CancellationException();
        }
        T started = starter.get();
        owned.push(started);
        return started;
    }

    /**
     * Like {@link #start(Supplier)}, for a service. If the future that {@code end} returns fails, {@link #ended} fails
     * too.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The outcome goes to `ended`.
    public <T extends AutoCloseable> T start(Supplier<T> starter, Function<T, CompletableFuture<Void>> end) {
        T started = start(starter);
        end.apply(started).exceptionally(failure -> {
            ended.completeExceptionally(failure);
            return null;
        });
        return started;
    }

    /** Completes when all has stopped; exceptionally, as soon as a service fails. */
    public CompletableFuture<Void> ended() {
        return ended.copy();
    }

    /** Blocks until the process is told to stop, or throws a service's failure. */
    public void awaitEnd() {
        ended.join();
    }

    /** Polls until there is a value. Throws a service's failure, or {@link EvenkeelException} on the timeout. */
    public <T> T await(String what, Duration timeout, Supplier<Optional<T>> probe) {
        List<T> found = new ArrayList<>();
        if (!Monotonic.waitUntil(
                () -> closing || ended.isDone() || probe.get().map(found::add).isPresent(), timeout)) {
            throw new EvenkeelException("gave up waiting for " + what + " after " + Durations.format(timeout));
        }
        if (found.isEmpty()) {
            ended.join();
            throw new CancellationException();
        }
        return found.get(0);
    }

    public void awaitTrue(String what, Duration timeout, BooleanSupplier condition) {
        await(what, timeout, () -> condition.getAsBoolean() ? Optional.of(true) : Optional.empty());
    }

    @Override
    public void close() {
        closeAll();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException e) {
            LOG.debug("The process is already stopping");
        }
    }

    private synchronized void closeAll() {
        closing = true;
        for (AutoCloseable next = owned.poll(); next != null; next = owned.poll()) {
            try {
                next.close();
            } catch (Exception e) {
                LOG.warn("Could not stop cleanly: {}", e.getMessage());
            }
        }
        ended.complete(null);
    }
}
