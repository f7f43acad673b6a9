package io.evenkeel.internal.gateway.scale;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.scale.FeedLoad;
import io.evenkeel.internal.scheduling.scale.Scale;
import io.evenkeel.internal.scheduling.scale.Scaler;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works out the size that the pool needs, by passing the pool's state to a {@link Scaler} about once a second. It works
 * on any gateway. Its thread starts at the first query, so it costs nothing on a gateway that nobody asks. Thread-safe.
 */
public final class ScaleWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ScaleWatch.class);
    private static final long PERIOD_MS = 1000;

    /**
     * Each estimate reads every open job. The pause after it is at least this many times as long as it took, so the
     * estimates use at most 5% of a core.
     */
    private static final int REST_FACTOR = 20;

    private final PoolView view;
    private final Duration within;
    private final Scaler scaler;
    private final boolean applies;
    private volatile boolean started;
    private volatile boolean closed;
    private volatile @Nullable Scale latest;

    public ScaleWatch(PoolView view, GatewaySettings settings, Duration within, Metrics metrics) {
        this.view = view;
        this.within = within;
        scaler = new Scaler(settings.jobs().placement(), within);
        applies = settings.source() == Source.JOBS;
        gauge(metrics, "evenkeel_cores", "The cores of the live nodes that take work.", Scale::cores);
        gauge(
                metrics,
                "evenkeel_cores_wanted",
                "The cores that would clear the waiting work in the scale time.",
                Scale::coresWanted);
        gauge(
                metrics,
                "evenkeel_nodes_wanted",
                "The nodes of the mean size that have those cores.",
                Scale::nodesWanted);
    }

    /** False in a pool that carries bare demand. */
    public boolean applies() {
        return applies;
    }

    public Duration within() {
        return within;
    }

    /** Empty while the gateway cannot see the pool. An autoscaler must not take that for a pool without work. */
    public Optional<Scale> latest() {
        if (!applies || !view.status().knowsNodes()) {
            return Optional.empty();
        }
        if (!started) {
            start();
        }
        return Optional.ofNullable(latest);
    }

    @Override
    public void close() {
        closed = true;
    }

    private void gauge(Metrics metrics, String name, String help, ToIntFunction<Scale> value) {
        metrics.gauge(
                name,
                help,
                () -> latest().map(scale -> (double) value.applyAsInt(scale)).orElse(Double.NaN));
    }

    private synchronized void start() {
        if (!started) {
            long firstRestMs = look();
            Threads.start("scale", () -> {
                for (long restMs = firstRestMs; !closed; restMs = look()) {
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(restMs));
                }
            });
            started = true;
        }
    }

    /** Updates the estimate, and returns the pause before the next one, in milliseconds. */
    private long look() {
        long beganAt = Monotonic.now();
        try {
            latest = view.status().knowsNodes()
                    ? scaler.observe(view.state(), view.members(), feeds(), System.currentTimeMillis())
                    : null;
        } catch (RuntimeException e) {
            if (latest != null || !started) {
                LOG.error("The size that the pool needs cannot be worked out", e);
            }
            latest = null;
        }
        return Math.max(PERIOD_MS, REST_FACTOR * (Monotonic.now() - beganAt));
    }

    private List<FeedLoad> feeds() {
        return view.feeds().stream()
                .flatMap(feed -> feed
                        .declared()
                        .map(spec -> new FeedLoad(
                                spec,
                                feed.paused(),
                                feed.lag().orElse(0),
                                view.activity().holdersOf(feed.name())))
                        .stream())
                .toList();
    }
}
