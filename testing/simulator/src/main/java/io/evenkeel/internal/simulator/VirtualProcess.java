package io.evenkeel.internal.simulator;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;

/** A process with a clock of its own, that can be paused, cut off from Kafka or killed. */
public abstract class VirtualProcess {
    /** When a run begins, in milliseconds since 1970. */
    static final long EPOCH_MS = 1_000_000_000_000L;

    final VirtualPool pool;
    private final long skew;
    private final Queue<Runnable> unsent = new ArrayDeque<>();
    private long pausedUntil;
    private long cutOffUntil;
    private boolean dead;

    VirtualProcess(VirtualPool pool) {
        this.pool = pool;
        skew = pool.random().nextLong(-pool.clockSkewMs(), pool.clockSkewMs());
    }

    public final void pause(long millis) {
        pausedUntil = pool.now() + millis;
    }

    public final void cutOff(long millis) {
        cutOffUntil = pool.now() + millis;
    }

    /** Kills the process. Writes that it has queued and not yet sent are lost. */
    public final void kill() {
        dead = true;
    }

    public final boolean isDead() {
        return dead;
    }

    /** Whether the process itself is in order, whatever the state of the broker. */
    final boolean isHealthy() {
        return !dead && pool.now() >= pausedUntil && pool.now() >= cutOffUntil;
    }

    final long clock() {
        return EPOCH_MS + pool.now() + skew;
    }

    final void run() {
        if (!dead && pool.now() >= pausedUntil) {
            boolean online = isHealthy() && pool.isBrokerUp();
            if (online) {
                flush();
            }
            turn(online);
        }
    }

    abstract void turn(boolean online);

    /** Queues a write, as a producer would. The network may delay or repeat it, but does not lose it. */
    final void sendReliably(Runnable write) {
        unsent.add(write);
    }

    /** Queues a write that the network may also lose. Use it for records whose loss the design must survive. */
    final void send(Runnable write) {
        if (!pool.network().loses()) {
            unsent.add(write);
        }
    }

    final boolean hasUnsent() {
        return !unsent.isEmpty();
    }

    /** Returns the records from an offset on. The network may hold back the newest of them until a later call. */
    final <T> List<T> fetch(List<T> log, int offset) {
        return offset >= log.size()
                ? List.of()
                : List.copyOf(log.subList(offset, offset + pool.network().delivers(log.size() - offset)));
    }

    private void flush() {
        for (int count = pool.network().delivers(unsent.size()); count > 0; count--) {
            Runnable write = unsent.remove();
            write.run();
            if (pool.network().repeats()) {
                write.run();
            }
        }
    }
}
