package io.evenkeel.internal.executor.slots;

import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Keeps each partition's lines in the order of their first records, which is the order that poll loops expect. */
final class OffsetOrder<R> implements ReadyLines<R> {
    private final Map<Integer, NavigableMap<Long, Line<R>>> byPartition = new HashMap<>();
    private int size;

    @Override
    public void add(Line<R> line) {
        of(line.slot.partition.index).put(line.first().offset(), line);
        size++;
    }

    @Override
    public void removeIf(Predicate<Line<R>> condition) {
        byPartition.values().forEach(lines -> lines.values().removeIf(condition));
        size = byPartition.values().stream().mapToInt(Map::size).sum();
    }

    @Override
    public int size() {
        return size;
    }

    /**
     * The partition's ready lines, by the offset of their first records. A caller that removes any must call
     * {@link #onRemoved}.
     */
    NavigableMap<Long, Line<R>> of(int partition) {
        return byPartition.computeIfAbsent(partition, unused -> new TreeMap<>());
    }

    void onRemoved(int count) {
        size -= count;
    }
}
