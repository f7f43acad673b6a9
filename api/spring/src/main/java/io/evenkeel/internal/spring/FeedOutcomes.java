package io.evenkeel.internal.spring;

import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Plurals;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts the records that this process's gateway has ended, and logs those that it has given up. A worker cannot do
 * that: it does not know whether a failure is a record's last, and it never hears of a record that was too large, or
 * whose worker was lost. The counts go on through restarts of the gateway. Thread-safe.
 */
final class FeedOutcomes {
    static final String DONE = "done";
    static final String GIVEN_UP = "given_up";

    private static final Logger LOG = LoggerFactory.getLogger(FeedOutcomes.class);
    /** How often the counts are read. Each reading costs as much as a scrape of all the gateway's metrics. */
    private static final long PERIOD_MS = 5000;

    private static final Pattern SAMPLE = Pattern.compile(
            "^evenkeel_feed_records_total\\{.*\\bfeed=\"([^\"]+)\",outcome=\"(\\w+)\"} (\\d+)$", Pattern.MULTILINE);

    private record Key(String feed, String outcome) {}

    private final Map<Key, Long> totals = new HashMap<>();
    private final Map<Key, Long> lastRead = new HashMap<>();
    private @Nullable Gateway gateway;
    private @Nullable ScheduledExecutorService thread;

    @SuppressWarnings("FutureReturnValueIgnored") // A reading has no result.
    synchronized void follow(Gateway started) {
        gateway = started;
        lastRead.clear();
        thread = Executors.newSingleThreadScheduledExecutor(Threads.named("outcomes"));
        thread.scheduleWithFixedDelay(this::read, PERIOD_MS, PERIOD_MS, TimeUnit.MILLISECONDS);
    }

    /** Takes a last reading, so call it once the gateway has stopped. */
    synchronized void stop() {
        if (thread != null) {
            thread.shutdown();
        }
        read();
        gateway = null;
        thread = null;
    }

    synchronized long count(String feed, String outcome) {
        return totals.getOrDefault(new Key(feed, outcome), 0L);
    }

    private synchronized void read() {
        if (gateway == null) {
            return;
        }
        Matcher samples = SAMPLE.matcher(gateway.metrics());
        while (samples.find()) {
            Key key = new Key(samples.group(1), samples.group(2));
            long count = Long.parseLong(samples.group(3));
            long added = count - lastRead.getOrDefault(key, 0L);
            lastRead.put(key, count);
            totals.merge(key, added, Long::sum);
            if (added > 0 && key.outcome().equals(GIVEN_UP)) {
                LOG.warn(
                        "The feed {} has given up {}; its dead letters have the reasons",
                        key.feed(),
                        Plurals.count(added, "record"));
            }
        }
    }
}
