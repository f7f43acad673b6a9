package io.evenkeel.internal.executor.slots;

import java.util.List;

/**
 * All the records that a partition has between two offsets.
 *
 * @param generation that of the {@link Cursor} that asked for them
 * @param to the offset after the last; it may be past some that hold no record
 * @param leaderEpoch that of the record before {@code to}
 * @param <R> a record, into which the state machine never looks
 */
public record Fetch<R>(int partition, int generation, long from, long to, int leaderEpoch, List<Item<R>> items) {
    /**
     * One record.
     *
     * @param bytes what it takes in the heap
     */
    public record Item<R>(long offset, int line, long bytes, R record) {}
}
