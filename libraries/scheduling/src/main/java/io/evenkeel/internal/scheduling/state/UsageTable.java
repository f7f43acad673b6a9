package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.schemas.UsageEntry;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What each queue used on each day. One thread applies entries, and any may read. */
public final class UsageTable {
    /** How many days of usage are kept, including today. */
    public static final int DAYS_KEPT = 400;

    private static final int ENTRY_BYTES = 200;
    private static final int RESOURCE_BYTES = 40;

    /** By the part of the ledger's key after its kind, which sorts by day and then by queue. */
    private final ConcurrentNavigableMap<String, UsageEntry> entries = new ConcurrentSkipListMap<>();

    private volatile long memory;

    UsageTable() {}

    /** The number of the day in UTC, for a time in milliseconds since 1970. */
    public static int dayOf(long millis) {
        return (int) Math.max(0, Duration.ofMillis(millis).toDays());
    }

    public Optional<UsageEntry> get(int day, String queue) {
        return Optional.ofNullable(entries.get(nameOf(day, queue)));
    }

    /** In order of day, and then of queue. */
    public Stream<UsageEntry> from(int firstDay) {
        return entries.tailMap(nameOf(Math.max(0, firstDay), "")).values().stream();
    }

    public Optional<UsageEntry> oldest() {
        return Optional.ofNullable(entries.firstEntry()).map(Map.Entry::getValue);
    }

    /** The bytes of heap that its entries take. */
    public long memory() {
        return memory;
    }

    /** The entry's name. The day is padded to eight digits (270,000 years), so that names sort by day. */
    static String nameOf(int day, String queue) {
        String digits = String.valueOf(day);
        return "0".repeat(Math.max(0, 8 - digits.length())) + digits + "/" + queue;
    }

    /** Deletes the entry when given null, and returns what undoes the change. */
    Runnable put(String name, @Nullable UsageEntry next) {
        UsageEntry before = next == null ? entries.remove(name) : entries.put(name, next);
        long grown = memory + memoryOf(next) - memoryOf(before);
        memory = grown;
        return () -> put(name, before);
    }

    private static long memoryOf(@Nullable UsageEntry entry) {
        return entry == null
                ? 0
                : ENTRY_BYTES
                        + 2 * JobMemory.of(entry.getQueue())
                        + entry.getResourceMs().keySet().stream()
                                .mapToLong(name -> RESOURCE_BYTES + JobMemory.of(name))
                                .sum();
    }
}
