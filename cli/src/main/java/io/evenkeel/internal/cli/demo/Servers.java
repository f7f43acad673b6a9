package io.evenkeel.internal.cli.demo;

import io.evenkeel.internal.messaging.Monotonic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** The servers of one side of the demo. They do the work of each record by sleeping, and keep account of it. */
final class Servers {
    static final List<Integer> CORES = List.of(1, 2, 4, 8);
    static final int ALL_CORES = CORES.stream().mapToInt(cores -> cores).sum();

    private final int[] busyCores = new int[CORES.size()];
    private final long[] busyMs = new long[CORES.size()];
    private final Map<String, Long> lastOffsetByKey = new HashMap<>();
    private long firstStart = Long.MAX_VALUE;
    private long lastEnd;
    private int done;
    private int outOfOrder;

    static String name(int server) {
        return "node-" + (server + 1);
    }

    void work(int server, ConsumerRecord<String, String> order) throws InterruptedException {
        long start = begin(server, order);
        Thread.sleep(Long.parseLong(order.value()));
        end(server, start);
    }

    synchronized int done() {
        return done;
    }

    /** The records that started after a later one of their key. */
    synchronized int outOfOrder() {
        return outOfOrder;
    }

    synchronized double seconds() {
        return done == 0 ? 0 : (lastEnd - firstStart) / 1000.0;
    }

    /** The share of the server's cores that work now, or once all is done, the share that worked on average. */
    synchronized double load(int server) {
        double cores = done < SkewedTopic.RECORDS ? busyCores[server] : busyMs[server] / (1000 * seconds());
        return cores / CORES.get(server);
    }

    private synchronized long begin(int server, ConsumerRecord<String, String> order) {
        Long before = lastOffsetByKey.put(order.key(), order.offset());
        outOfOrder += before != null && before > order.offset() ? 1 : 0;
        busyCores[server]++;
        long now = Monotonic.now();
        firstStart = Math.min(firstStart, now);
        return now;
    }

    private synchronized void end(int server, long start) {
        lastEnd = Monotonic.now();
        busyCores[server]--;
        busyMs[server] += lastEnd - start;
        done++;
    }
}
