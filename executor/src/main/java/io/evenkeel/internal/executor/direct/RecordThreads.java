package io.evenkeel.internal.executor.direct;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.HandlerCall;
import io.evenkeel.internal.executor.SharedCores;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.schemas.FeedSpec;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.Lock;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * Runs the records of a node's direct feeds on the cores that it can borrow. A thread keeps its core and goes from one
 * record to the next, from each feed in turn, until there is none or a job wants the core. The station's lock must be held
 * for every call.
 */
final class RecordThreads {
    private final Lock lock;
    private final Deque<Tenure> tenures;
    private final SharedCores cores;
    private final int maxThreads;
    private final RecordCalls calls;
    private final Map<Turn<?>, HandlerCall> running = new IdentityHashMap<>();
    private final ExecutorService pool = Executors.newCachedThreadPool(Threads.named("record"));
    private int threads;

    /** Whether a thread has been started, and has not looked for a record yet. */
    private boolean starting;

    /** After a core has been refused, none is asked for before this time. */
    private long askAt = Long.MIN_VALUE;

    RecordThreads(Lock lock, Deque<Tenure> tenures, SharedCores cores, int maxThreads, RecordCalls calls) {
        this.lock = lock;
        this.tenures = tenures;
        this.cores = cores;
        this.maxThreads = maxThreads;
        this.calls = calls;
    }

    /** It starts one thread at most. That starts the next, if it leaves records waiting. */
    void startIfWanted(long now) {
        if (starting || threads == maxThreads || now < askAt || pool.isShutdown() || !anyWantsCore(now)) {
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

    void interrupt(Turn<?> turn) {
        HandlerCall call = running.get(turn);
        if (call != null) {
            call.interrupt();
        }
    }

    void close() {
        pool.shutdown();
    }

    private boolean anyWantsCore(long now) {
        for (Tenure tenure : tenures) {
            if (tenure.holder.wantsCore(now)) {
                return true;
            }
        }
        return false;
    }

    private void work() {
        lock.lock();
        try {
            starting = false;
            for (int idle = 0; idle < tenures.size() && !cores.isWantedBack(); ) {
                Tenure tenure = tenures.remove();
                tenures.add(tenure);
                try {
                    idle = serve(tenure) ? 0 : idle + 1;
                } catch (RuntimeException | Error e) {
                    // The holder's accounts cannot be trusted.
                    tenure.end(new IllegalStateException(e));
                }
            }
        } finally {
            threads--;
            cores.giveBack();
            lock.unlock();
        }
    }

    /** Returns whether the feed had a record to run. */
    private boolean serve(Tenure tenure) {
        long now = Monotonic.now();
        Turn<ConsumerRecord<byte[], byte[]>> turn = tenure.holder.next(now);
        tenure.signal(now);
        if (turn == null) {
            return false;
        }
        HandlerCall call = new HandlerCall();
        FeedSpec feed = tenure.holder.feed();
        running.put(turn, call);
        startIfWanted(now);
        Completion completion;
        lock.unlock();
        try {
            completion = calls.run(call, feed, turn);
        } finally {
            lock.lock();
            running.remove(turn);
        }
        now = Monotonic.now();
        tenure.holder.onEnded(turn, completion, now);
        tenure.signal(now);
        return true;
    }
}
