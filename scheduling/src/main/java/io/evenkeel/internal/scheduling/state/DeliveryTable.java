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
import org.jspecify.annotations.Nullable;

/**
 * The committed deliveries that have no receipt yet. A reply's size is not known when its record is admitted, so beyond
 * a limit the heap keeps only where in the ledger a delivery is. One thread applies entries, and any may read.
 */
public final class DeliveryTable {
    /**
     * One delivery.
     *
     * @param partition that of its record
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

    private final Map<String, ConcurrentNavigableMap<Long, Waiting>> byFeed = new ConcurrentSkipListMap<>();
    private final BacklogSize backlog;
    private final long maxContentMemory;
    private long contentMemory;

    DeliveryTable(BacklogSize backlog, long maxContentMemory) {
        this.backlog = backlog;
        this.maxContentMemory = maxContentMemory;
    }

    /** Those that have any. */
    public Set<String> feeds() {
        return Collections.unmodifiableSet(byFeed.keySet());
    }

    /** The feed's deliveries that come after the one with this number, in order. */
    public Collection<Waiting> after(String feed, long number) {
        NavigableMap<Long, Waiting> ofFeed = byFeed.get(feed);
        return ofFeed == null
                ? List.of()
                : Collections.unmodifiableCollection(
                        ofFeed.tailMap(number, false).values());
    }

    void put(DeliveryEntry entry, long ledgerOffset) {
        Delivery content = Delivery.of(entry);
        String feed = content.feed().intern();
        int partition = content.record().getPartition();
        remove(feed, entry.getNumber());
        Waiting whole = new Waiting(entry.getNumber(), feed, partition, content, ledgerOffset);
        Waiting kept = contentMemory + whole.contentMemory() <= maxContentMemory
                ? whole
                : new Waiting(entry.getNumber(), feed, partition, null, ledgerOffset);
        contentMemory += kept.contentMemory();
        backlog.countDelivery(feed, partition, 1);
        byFeed.computeIfAbsent(feed, unused -> new ConcurrentSkipListMap<>()).put(kept.number(), kept);
    }

    /** {@code name} is a delivery's key without its prefix. */
    void remove(String name) {
        int slash = name.indexOf('/');
        if (slash > 0 && name.substring(0, slash).matches("\\d{1,18}")) {
            remove(name.substring(slash + 1), Long.parseLong(name.substring(0, slash)));
        }
    }

    private void remove(String feed, long number) {
        NavigableMap<Long, Waiting> ofFeed = byFeed.get(feed);
        Waiting removed = ofFeed == null ? null : ofFeed.remove(number);
        if (removed != null) {
            contentMemory -= removed.contentMemory();
            backlog.countDelivery(feed, removed.partition(), -1);
            byFeed.computeIfPresent(feed, (unused, left) -> left.isEmpty() ? null : left);
        }
    }
}
