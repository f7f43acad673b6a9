package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.messaging.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.function.Supplier;
import org.apache.kafka.common.errors.InterruptException;

/** What all direct feeds of one node share. One lock guards all their holders, since they may share cores. */
final class FeedContext {
    final Connection connection;
    final String node;
    final String incarnation;
    final RecordRunners runners;
    final Lock lock;
    final Condition reportDue;
    /** The holders that are at work. */
    final List<HolderSession> sessions = new ArrayList<>();

    /**
     * The bytes allowed for the waiting records of all feeds together. Outcomes that are not committed yet may take as
     * much again.
     */
    long memory;

    FeedContext(Connection connection, String node, String incarnation, RecordRunners runners, long memory) {
        this.memory = memory;
        this.connection = connection;
        this.node = node;
        this.incarnation = incarnation;
        this.runners = runners;
        lock = runners.lock();
        reportDue = lock.newCondition();
    }

    /** The lock must be held. */
    void shareMemory() {
        sessions.forEach(each -> each.holder.setMemory(memory / sessions.size()));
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

    /** Waits once. The lock must be held, and the caller must check its condition in a loop. */
    @SuppressWarnings("WaitNotInLoop")
    static void await(Condition condition, long millis) {
        try {
            condition.await(millis, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }
}
