package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.HandlerCall;
import io.evenkeel.internal.executor.SharedCores;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.executor.slots.HandlerHolder;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;

/**
 * Runs the records of a node's direct feeds on the cores that it can borrow. A thread keeps its core and goes from one
 * record to the next, from each feed in turn, until there is none or a job wants the core.
 */
public final class RecordThreads implements RecordRunners {
    /** A call that returns within this time cannot have waited for anything. */
    private static final long QUICK_NANOS = 20_000;

    /** The share of quick calls is a moving average over about this many. */
    private static final int CALLS_AVERAGED = 100;

    private static final double MOSTLY = 0.9;

    private record Served(HolderSession session, HandlerHolder<ConsumerRecord<byte[], byte[]>> holder) {}

    private final Lock lock = new ReentrantLock();
    /** In the order in which they are next offered a core. */
    private final Deque<Served> feeds = new ArrayDeque<>();

    private final Duration killAfter;
    private final SharedCores cores;
    private final Handlers handlers;
    private final String node;
    private final ExecutorInfo info;
    private final Map<Turn<?>, HandlerCall> running = new LinkedHashMap<>();
    private final ExecutorService pool = Executors.newCachedThreadPool(Threads.named("record"));
    private final int processors = Runtime.getRuntime().availableProcessors();
    private int threads;
    private double quickShare;

    /** Whether a thread has been started, and has not looked for a record yet. */
    private boolean starting;

    /** After a core has been refused, none is asked for before this time. */
    private long askAt = Long.MIN_VALUE;

    /** {@code killAfter} is how long a command may take to stop. */
    public RecordThreads(SharedCores cores, Handlers handlers, String node, ExecutorInfo info, Duration killAfter) {
        this.killAfter = killAfter;
        this.cores = cores;
        this.handlers = handlers;
        this.node = node;
        this.info = info;
    }

    @Override
    public Lock lock() {
        return lock;
    }

    @Override
    public Holder<ConsumerRecord<byte[], byte[]>> onBegun(
            HolderSession session, Grant invitation, String incarnation, long maxBytes, long now) {
        HandlerHolder<ConsumerRecord<byte[], byte[]>> holder =
                HandlerHolder.of(invitation, incarnation, info, maxBytes, killAfter.toMillis(), this::interrupt, now);
        feeds.add(new Served(session, holder));
        return holder;
    }

    @Override
    public void onChanged(HolderSession session, long now) {
        startIfWanted(now);
    }

    @Override
    public void onEnded(HolderSession session) {
        feeds.removeIf(feed -> feed.session().equals(session));
    }

    @Override
    public IsolationLevel isolationOf(FeedSpec feed) {
        return IsolationLevel.READ_COMMITTED;
    }

    @Override
    public Duration killAfter() {
        return killAfter;
    }

    @Override
    public void close() {
        pool.shutdown();
    }

    /**
     * Starts at most one thread, if a record waits and a core can be borrowed. That thread starts the next one if more
     * records wait.
     */
    private void startIfWanted(long now) {
        if (starting
                || threads == info.getCores()
                || now < askAt
                || pool.isShutdown()
                || !anyWantsCore(now)
                || isCrowded(now)) {
            return;
        }
        if (cores.borrow()) {
            threads++;
            starting = true;
            pool.execute(this::work);
        } else {
            askAt = now + 1;
        }
    }

    private void interrupt(Turn<?> turn) {
        HandlerCall call = running.get(turn);
        if (call != null) {
            call.interrupt();
        }
    }

    /**
     * Whether another thread would do harm. When most handler calls return at once, threads beyond half of the
     * machine's processors would only queue for the lock, and take processors from the readers and the commits. A
     * thread that is in a slow call does not count towards that half.
     */
    private boolean isCrowded(long now) {
        if (quickShare < MOSTLY) {
            return false;
        }
        int quickThreads = threads;
        for (Turn<?> turn : running.keySet()) {
            quickThreads -= now - turn.startedAt() > 1 ? 1 : 0;
        }
        return quickThreads >= Math.max(1, processors / 2);
    }

    private boolean anyWantsCore(long now) {
        for (Served feed : feeds) {
            if (feed.holder().canUseCore(now)) {
                return true;
            }
        }
        return false;
    }

    private void work() {
        lock.lock();
        try {
            starting = false;
            for (int idle = 0; idle < feeds.size() && !cores.isWantedBack(); ) {
                Served feed = feeds.remove();
                feeds.add(feed);
                try {
                    idle = serve(feed.session(), feed.holder()) ? 0 : idle + 1;
                } catch (RuntimeException | Error e) {
                    // The holder's accounts cannot be trusted.
                    feed.session().end(new IllegalStateException(e));
                }
            }
        } finally {
            threads--;
            cores.giveBack();
            lock.unlock();
        }
    }

    /** Returns whether the feed had a record to run. */
    private boolean serve(HolderSession session, HandlerHolder<ConsumerRecord<byte[], byte[]>> holder) {
        long now = Monotonic.now();
        Turn<ConsumerRecord<byte[], byte[]>> turn = holder.next(now);
        session.signal(now);
        if (turn == null) {
            return false;
        }
        HandlerCall call = new HandlerCall();
        RecordAttempt attempt = new RecordAttempt(holder.feed(), turn, node, info.getSpeed());
        running.put(turn, call);
        startIfWanted(now);
        Ending ending;
        long tookNanos;
        lock.unlock();
        try {
            long began = System.nanoTime();
            ending = attempt.run(call, handlers);
            tookNanos = System.nanoTime() - began;
        } finally {
            lock.lock();
            running.remove(turn);
        }
        quickShare += ((tookNanos < QUICK_NANOS ? 1 : 0) - quickShare) / CALLS_AVERAGED;
        now = Monotonic.now();
        holder.onEnded(turn, ending, now);
        session.signal(now);
        return true;
    }
}
