package io.evenkeel.internal.executor.slots;

/**
 * Where a holder wants a partition to be read from.
 *
 * @param leaderEpoch that of the record before the offset, with which Kafka can tell where the log was cut back
 */
public record Cursor(int partition, int generation, long offset, int leaderEpoch) {}
