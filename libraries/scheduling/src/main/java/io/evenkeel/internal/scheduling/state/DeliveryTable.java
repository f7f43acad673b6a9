package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.schemas.DeliveryEntry;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The deliveries (replies and dead letters of feeds) that have no receipt yet to say that they were written to their
 * topics. A reply's size is not known when its record is admitted, so beyond a memory limit the heap keeps only a
 * delivery's offset in the ledger. One thread applies entries, and any may read.
 */
public final class DeliveryTable {
    /**
     * One delivery.
     *
     * @param partition the partition of the feed's record
     * @param content null if it must be read from the ledger
     * @param ledgerOffset its entry is at or after this offset
     */
    public record Waiting(
            long number,
            String feed,
            int partition,
            @Nullable Delivery content,
            long ledgerOffset) {
        public String key() {
            return Keys.delivery(feed, number);
        }

        private long contentMemory() {
            return content == null
                    ? 0
                    : JobMemory.of(content.record())
                            + (content.reply() == null ? 0 : content.reply().remaining());
        }
    }

    private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");

    private final Map<String, ConcurrentNavigableMap<Long, Waiting>> byFeed = new ConcurrentSkipListMap<>();
    private final BacklogSize backlog;
    private final long maxContentMemory;
    private long contentMemory;
    private volatile long newestCommitted;

    DeliveryTable(BacklogSize backlog, long maxContentMemory) {
        this.backlog = backlog;
        this.maxContentMemory = maxContentMemory;
    }

    /** The feeds that have waiting deliveries. */
    public Set<String> feeds() {
        return Collections.unmodifiableSet(byFeed.keySet());
    }

    /** The feed's committed deliveries that come after the one with this number, in order. */
    public Collection<Waiting> after(String feed, long number) {
        NavigableMap<Long, Waiting> ofFeed = byFeed.get(feed);
        return ofFeed == null
                ? List.of()
                : Collections.unmodifiableCollection(
                        ofFeed.subMap(number, false, Math.max(number, newestCommitted), true)
                                .values());
    }

    void onCommitted(long newest) {
        newestCommitted = newest;
    }

    /** Adds the delivery, and returns an action that undoes the change. */
    Runnable put(DeliveryEntry entry, long ledgerOffset) {
        Delivery content = Delivery.of(entry);
        String feed = content.feed().intern();
        int partition = content.record().getPartition();
        Waiting whole = new Waiting(entry.getNumber(), feed, partition, content, ledgerOffset);
        return replace(
                feed,
                entry.getNumber(),
                contentMemory + whole.contentMemory() <= maxContentMemory
                        ? whole
                        : new Waiting(entry.getNumber(), feed, partition, null, ledgerOffset));
    }

    /** Removes a delivery, and returns an action that undoes that. {@code name} is its key without the prefix. */
    Runnable remove(String name) {
        int slash = name.indexOf('/');
        return slash > 0 && NUMBER.matcher(name).region(0, slash).matches()
                ? replace(name.substring(slash + 1), Long.parseLong(name, 0, slash, 10), null)
                : () -> {};
    }

    private Runnable replace(String feed, long number, @Nullable Waiting next) {
        NavigableMap<Long, Waiting> ofFeed = byFeed.computeIfAbsent(feed, unused -> new ConcurrentSkipListMap<>());
        Waiting before = next == null ? ofFeed.remove(number) : ofFeed.put(number, next);
        count(next, 1);
        count(before, -1);
        if (ofFeed.isEmpty()) {
            byFeed.remove(feed);
        }
        return () -> replace(feed, number, before);
    }

    private void count(@Nullable Waiting delivery, int sign) {
        if (delivery != null) {
            contentMemory += sign * delivery.contentMemory();
            backlog.countDelivery(delivery.feed(), delivery.partition(), sign);
        }
    }
}
