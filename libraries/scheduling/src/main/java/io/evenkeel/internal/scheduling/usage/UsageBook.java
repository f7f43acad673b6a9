package io.evenkeel.internal.scheduling.usage;

import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.UsageTable;
import io.evenkeel.internal.schemas.UsageEntry;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Adds up what attempts and records have used, by queue and day. Each amount commits in the transaction that holds its
 * cause, which is the end of an attempt or a holder's new totals. So it is counted once, whichever gateways fail. Not
 * thread-safe.
 */
public final class UsageBook {
    /** Stands for the queues that got no entry of their own on a day, because the table's memory was used up. */
    public static final String OTHER_QUEUES = "(other)";

    /** An entry names no more resources than this. */
    private static final int MAX_RESOURCES = 64;

    private static final long DAY_MS = Duration.ofDays(1).toMillis();

    private record Key(int day, String queue) {}

    private final UsageTable table;
    private final Outbox outbox;
    private final long maxMemory;

    /** What the next transaction adds. */
    private final Map<Key, UsageEntry> pending = new LinkedHashMap<>();

    public UsageBook(UsageTable table, Outbox outbox, long maxMemory) {
        this.table = table;
        this.outbox = outbox;
        this.maxMemory = maxMemory;
    }

    /**
     * Counts the cores and resources of one task of the job for this long. A time that spans midnight (UTC) is split
     * between the days.
     *
     * @param endedAt in milliseconds since 1970
     */
    public void addTime(Job job, long runMs, long endedAt) {
        long end = endedAt;
        for (long left = Math.min(runMs, Math.min(endedAt, UsageTable.DAYS_KEPT * DAY_MS)); left > 0; ) {
            long part = Math.min(left, Math.floorMod(end - 1, DAY_MS) + 1);
            UsageEntry entry = pendingFor(job, end - 1);
            entry.setCoreMs(entry.getCoreMs() + part * job.getCores());
            job.getResources().forEach((name, units) -> entry.getResourceMs().merge(name, units * part, Double::sum));
            left -= part;
            end -= part;
        }
    }

    /** Counts tasks of the job that have run and ended. */
    public void addTasks(Job job, long tasks, long endedAt) {
        if (tasks > 0) {
            UsageEntry entry = pendingFor(job, endedAt);
            entry.setTasks(entry.getTasks() + tasks);
        }
    }

    /** Counts records of a direct feed, which ran side by side on one core each. */
    public void addRecords(Job template, long records, long busyMs, long now) {
        if (records > 0 || busyMs > 0) {
            UsageEntry entry = pendingFor(template, now);
            entry.setTasks(entry.getTasks() + records);
            entry.setCoreMs(entry.getCoreMs() + busyMs);
        }
    }

    /** Puts what has been added in the transaction that is about to begin, and drops the days that are too old. */
    public void flush(long now) {
        pending.values().forEach(added -> {
            boolean named = table.memory() < maxMemory
                    || table.get(added.getDay(), added.getQueue()).isPresent();
            String queue = named ? added.getQueue() : OTHER_QUEUES;
            outbox.put(
                    sum(table.get(added.getDay(), queue).orElseGet(() -> empty(added.getDay(), queue)), added), added);
        });
        pending.clear();
        int firstDay = UsageTable.dayOf(now) - UsageTable.DAYS_KEPT + 1;
        for (Optional<UsageEntry> old = table.oldest();
                old.isPresent() && old.get().getDay() < firstDay;
                old = table.oldest()) {
            outbox.delete(old.get());
        }
    }

    public long memory() {
        return table.memory();
    }

    private UsageEntry pendingFor(Job job, long at) {
        return pending.computeIfAbsent(
                new Key(UsageTable.dayOf(at), job.getQueue()), key -> empty(key.day(), key.queue()));
    }

    private static UsageEntry empty(int day, String queue) {
        return new UsageEntry(day, queue, 0L, 0L, new TreeMap<>());
    }

    private static UsageEntry sum(UsageEntry before, UsageEntry added) {
        Map<String, Double> resources = new HashMap<>(before.getResourceMs());
        added.getResourceMs().forEach((name, millis) -> {
            if (resources.size() < MAX_RESOURCES || resources.containsKey(name)) {
                resources.merge(name, millis, Double::sum);
            }
        });
        return new UsageEntry(
                before.getDay(),
                before.getQueue(),
                before.getTasks() + added.getTasks(),
                before.getCoreMs() + added.getCoreMs(),
                Map.copyOf(resources));
    }
}
