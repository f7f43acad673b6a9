package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/**
 * The hosts of this process. Consumers are made with {@code new} and nothing else, so this static table is the only way
 * in which they can find each other. Thread-safe.
 */
public final class Hosts {
    private record Key(String servers, String pool, Map<String, Object> connection, boolean gateway) {}

    private static final Map<Key, Host> BY_KEY = new HashMap<>();
    private static final Map<Host, Integer> USERS = new HashMap<>();

    private Hosts() {}

    /**
     * Returns the shared host for the pool. Each call must be matched by one of {@link #release}. {@code gateway} is
     * whether this process may run a gateway of the pool.
     */
    public static synchronized Host acquire(Pool pool, boolean gateway) {
        Host host = BY_KEY.computeIfAbsent(
                new Key(pool.bootstrapServers(), pool.name(), ConsumerPools.knownProperties(pool), gateway),
                unused -> new Host(pool, gateway));
        USERS.merge(host, 1, Integer::sum);
        shareMemory();
        return host;
    }

    /** The last user closes the host, and waits for that until the deadline. */
    public static void release(Host host, long deadline) {
        if (isLastOf(host)) {
            CountDownLatch closed = new CountDownLatch(1);
            Threads.start("closer", () -> {
                try {
                    host.close();
                } finally {
                    closed.countDown();
                }
            });
            Monotonic.waitUntil(() -> closed.getCount() == 0, Duration.ofMillis(deadline - Monotonic.now()));
        }
    }

    private static synchronized boolean isLastOf(Host host) {
        if (USERS.merge(host, -1, Integer::sum) > 0) {
            return false;
        }
        USERS.remove(host);
        BY_KEY.values().remove(host);
        shareMemory();
        return true;
    }

    private static void shareMemory() {
        BY_KEY.values().forEach(host -> host.setMemory(DirectExecutor.MEMORY / BY_KEY.size()));
    }
}
