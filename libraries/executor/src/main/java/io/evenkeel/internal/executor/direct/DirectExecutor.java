package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.schemas.Grant;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Runs the direct feeds that the gateway invites this node to, or that its consumers subscribe to. It has no thread and
 * no Kafka client until the first feed starts. Thread-safe, and only {@link #close} blocks.
 */
public final class DirectExecutor implements AutoCloseable {
    /** What a process gives to the waiting records of direct feeds. */
    public static final long MEMORY = Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 8);

    private static final Duration BUSY_TICK = Duration.ofMillis(5);
    private static final Duration IDLE_TICK = Duration.ofMillis(40);

    /**
     * After the grace period, how long interrupted handlers have to return, and the last commits and reports to be
     * written.
     */
    private static final Duration LAST_WAIT = Duration.ofSeconds(5);

    private final FeedContext context;
    private final ReportSender reports;
    private final Duration grace;

    private final Map<String, FeedRunner> runners = new HashMap<>();
    private @Nullable Daemon reporting;
    private OptionalLong graceEndsAt = OptionalLong.empty();
    private volatile boolean closed;

    /** Starts nothing yet. {@code grace} is how long running records have to finish when it leaves. */
    public DirectExecutor(
            Connection connection, String node, String incarnation, RecordRunners recordRunners, Duration grace) {
        this.grace = grace;
        context = new FeedContext(connection, node, incarnation, recordRunners, MEMORY);
        reports = new ReportSender(context);
        connection
                .metrics()
                .gauge(
                        "evenkeel_executor_feed_bytes",
                        "The memory that records of direct feeds take on this node.",
                        () -> (double) sum(holder -> holder.bytes()));
    }

    public void onGrant(Grant grant) {
        context.run(() -> {
            String feed = FeedNames.of(grant.getFeed());
            runners.values().removeIf(FeedRunner::isClosed);
            FeedRunner runner = runners.get(feed);
            if (runner != null) {
                runner.onGrant(grant);
            } else if (grant.getHolder().isEmpty() && graceEndsAt.isEmpty()) {
                start(feed, grant);
            }
        });
    }

    /** Sets this node's memory for waiting records, so that several nodes in one process can share {@link #MEMORY}. */
    public void setMemory(long bytes) {
        context.run(() -> {
            context.memory = bytes;
            context.shareMemory();
        });
    }

    /** Whether it has a holder of the feed, or is trying to start one. */
    public boolean has(String feed) {
        return context.locked(
                () -> runners.containsKey(feed) && !runners.get(feed).isClosed());
    }

    /** Ends the holder at once. Any slots that it still has move to other nodes only when its lease lapses. */
    public void drop(String feed) {
        context.run(() -> Optional.ofNullable(runners.remove(feed)).ifPresent(FeedRunner::close));
    }

    /** See {@link Holder#backlog}. */
    public long backlog(String feed, Duration horizon) {
        return context.locked(() -> Optional.ofNullable(runners.get(feed))
                .flatMap(FeedRunner::session)
                .map(session -> {
                    long work = session.holder.backlog(horizon.toMillis(), Monotonic.now());
                    session.signal(Monotonic.now());
                    return work;
                })
                .orElse(0L));
    }

    /** The remaining work of the running records, within this horizon. */
    public long occupied(Duration horizon) {
        return sum(holder -> holder.occupied(horizon.toMillis(), Monotonic.now()));
    }

    public int running() {
        return (int) sum(Holder::running);
    }

    /** Starts no more records, and hands each slot back as soon as nothing runs in it. The grace period begins. */
    public void leave() {
        context.run(() -> {
            if (graceEndsAt.isEmpty()) {
                graceEndsAt = OptionalLong.of(Monotonic.now() + grace.toMillis());
                runners.values().forEach(FeedRunner::leave);
            }
        });
    }

    @Override
    public void close() {
        leave();
        long graceLeftMs = context.locked(() -> graceEndsAt.orElseThrow()) - Monotonic.now();
        Monotonic.waitUntil(
                () -> running() == 0,
                context.runners.killAfter().plus(LAST_WAIT).plusMillis(graceLeftMs));
        Monotonic.waitUntil(
                () -> context.locked(() -> reports.isIdle()
                        && context.sessions.stream().allMatch(session -> session.holder.isEmpty(Monotonic.now()))),
                LAST_WAIT);
        closed = true;
        context.run(() -> {
            runners.values().forEach(FeedRunner::close);
            context.runners.close();
        });
        context.locked(() -> Optional.ofNullable(reporting)).ifPresent(Daemon::close);
    }

    private void start(String feed, Grant invitation) {
        if (reporting == null) {
            reporting = Daemon.start("feed-reporter", context.connection, reports);
            Threads.start("feed-ticker", this::keepTicking);
        }
        FeedRunner runner = new FeedRunner(context, invitation, reports::addFault, this::onBegun);
        runners.put(feed, runner);
        runner.start();
    }

    private void onBegun(HolderSession session) {
        context.sessions.add(session);
        context.shareMemory();
        session.update(graceEndsAt.isPresent() ? session.holder::leave : now -> {});
    }

    private void keepTicking() {
        while (!closed) {
            LockSupport.parkNanos((context.locked(this::tick) ? BUSY_TICK : IDLE_TICK).toNanos());
        }
    }

    /** Returns whether any holder is busy. */
    private boolean tick() {
        boolean busy = false;
        for (HolderSession session : List.copyOf(context.sessions)) {
            try {
                session.update(now -> {
                    if (now >= graceEndsAt.orElse(Long.MAX_VALUE)) {
                        session.holder.cutShort(now);
                    }
                    session.holder.tick(now);
                    session.ends.askIfDue(session.holder, now);
                });
                busy |= session.holder.isBusy();
            } catch (RuntimeException | Error e) {
                session.end(new IllegalStateException(e));
            }
        }
        return busy;
    }

    private long sum(ToLongFunction<Holder<?>> part) {
        return context.locked(() -> context.sessions.stream()
                .mapToLong(session -> part.applyAsLong(session.holder))
                .sum());
    }
}
