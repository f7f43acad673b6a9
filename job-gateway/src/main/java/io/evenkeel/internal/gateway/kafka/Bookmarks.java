package io.evenkeel.internal.gateway.kafka;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Where in the output topic recent readers left off, so that following a log reads each record once. Thread-safe. */
final class Bookmarks {
    private static final int MAX_LOGS = 1000;
    private static final int MAX_PER_LOG = 16;

    /**
     * A place to resume reading. The attempt's log has at least {@code offset} bytes, and all later bytes are in
     * records at or after the Kafka offset {@code position}.
     */
    record Bookmark(long offset, long position) {}

    private final Map<String, NavigableMap<Long, Long>> byKey = new LinkedHashMap<>(16, 0.75f, true);

    /** Returns the log's last bookmark at or before this byte offset. */
    synchronized Optional<Bookmark> before(String key, long offset) {
        return Optional.ofNullable(byKey.get(key))
                .map(marks -> marks.floorEntry(offset))
                .map(mark -> new Bookmark(mark.getKey(), mark.getValue()));
    }

    synchronized void put(String key, Bookmark bookmark) {
        NavigableMap<Long, Long> marks = byKey.computeIfAbsent(key, unused -> new TreeMap<>());
        marks.put(bookmark.offset(), bookmark.position());
        if (marks.size() > MAX_PER_LOG) {
            // The first stays, since every new reader starts there.
            marks.tailMap(marks.firstKey(), false).pollFirstEntry();
        }
        if (byKey.size() > MAX_LOGS) {
            byKey.remove(byKey.keySet().iterator().next());
        }
    }
}
