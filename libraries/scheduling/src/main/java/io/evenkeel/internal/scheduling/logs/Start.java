package io.evenkeel.internal.scheduling.logs;

import java.util.Map;

/**
 * Where to begin in a topic that the pool has never read.
 *
 * @param offsets by partition
 * @param sinceMs in the other partitions, the earliest timestamp to take: 0 for every record, and
 *     {@link Question#AFTER_ALL} for only those that are yet to come
 */
public record Start(Map<Integer, Long> offsets, long sinceMs) {
    public static final Start EARLIEST = new Start(Map.of(), 0);
}
