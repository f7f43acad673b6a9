package io.evenkeel.internal.executor.direct;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.executor.SharedCores;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.schemas.ExecutorInfo;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.apache.kafka.common.errors.InterruptException;

/**
 * What all direct feeds of one node share. One lock guards all their holders, since they take turns at the same cores.
 * It is never held across a call to Kafka or to a handler.
 */
final class Station {
    /**
     * For the waiting records of all feeds together. Those whose outcomes are not committed yet may take as much again.
     */
    static final long MEMORY = Math.min(64 << 20, Runtime.getRuntime().maxMemory() / 8);

    final Connection connection;
    final String node;
    final String incarnation;
    final ExecutorInfo info;

    /** How long a command may take to stop. */
    final Duration killAfter;

    final Lock lock = new ReentrantLock();
    final Condition reportDue = lock.newCondition();

    /** The holders that are at work, in the order in which they are next offered a core. */
    final Deque<Tenure> tenures = new ArrayDeque<>();

    final RecordThreads threads;

    Station(
            Connection connection,
            String node,
            String incarnation,
            ExecutorInfo info,
            Map<String, JobHandler> handlers,
            SharedCores cores,
            Duration killAfter) {
        this.killAfter = killAfter;
        this.connection = connection;
        this.node = node;
        this.incarnation = incarnation;
        this.info = info;
        threads = new RecordThreads(lock, tenures, cores, handlers, node, info);
    }

    <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    void run(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    /** The lock must be held. The caller's loop looks at its condition again. */
    @SuppressWarnings("WaitNotInLoop")
    static void await(Condition condition, long millis) {
        try {
            condition.await(millis, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }
}
