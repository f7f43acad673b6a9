package io.evenkeel.internal.scheduling.ledger;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Keeps the groups in the order in which they are to be forgotten, and adds up their memory. Groups with failures are
 * queued apart from the others, so that a flood of one sort does not push out the other sort.
 */
final class EvictionOrder {
    /** A group that takes more than {@code room / LARGE_DIVISOR} is forgotten job by job, and not as a whole. */
    private static final int LARGE_DIVISOR = 8;

    /** What is to be forgotten: all of a group, or only its next job. */
    record Victim(RetentionGroup group, boolean whole) {}

    private final class ExpiryQueue {
        final NavigableSet<RetentionGroup> groups = new TreeSet<>(
                Comparator.comparingLong(EvictionOrder.this::expiry).thenComparingLong(group -> group.first));
        long memory;
    }

    private final LedgerLimits limits;
    private final ExpiryQueue successes = new ExpiryQueue();
    private final ExpiryQueue failures = new ExpiryQueue();

    /** The groups that are in use and have ended jobs, in ascending order of their spare memory. */
    private final NavigableSet<RetentionGroup> inUse =
            new TreeSet<>(Comparator.<RetentionGroup>comparingLong(group -> group.spareMemory)
                    .thenComparingLong(group -> group.retriableMemory)
                    .thenComparingLong(group -> group.first));

    private long spareMemoryInUse;
    private long spareTasksInUse;
    private long retriableMemoryInUse;

    EvictionOrder(LedgerLimits limits) {
        this.limits = limits;
    }

    /** Every change of a group goes through here, since it may change the group's place. */
    void change(RetentionGroup group, Runnable change) {
        file(group, -1);
        change.run();
        file(group, 1);
    }

    long memory() {
        return successes.memory + failures.memory + spareMemoryInUse + retriableMemoryInUse;
    }

    /** The memory of the failures that are kept because their batches have not ended. */
    long retriableMemoryInUse() {
        return retriableMemoryInUse;
    }

    /** A group whose retention is over. */
    Optional<Victim> overdue(long now) {
        ExpiryQueue queue = isOverdue(successes, now) ? successes : failures;
        return isOverdue(queue, now) ? Optional.of(new Victim(queue.groups.first(), true)) : Optional.empty();
    }

    /**
     * Chooses what to forget early: the first group to expire in the queue that takes more memory. Groups that are in
     * use give up their spare jobs only once those take over half of the room, exceed the limit on finished tasks, or
     * are all that is left.
     */
    Optional<Victim> leastWanted(long room) {
        ExpiryQueue fuller = successes.memory >= failures.memory ? successes : failures;
        if (spareMemoryInUse > 0
                && (fuller.groups.isEmpty() || spareMemoryInUse > room / 2 || spareTasksInUse > limits.maxFinished())) {
            return Optional.of(new Victim(inUse.last(), false));
        }
        if (fuller.groups.isEmpty()) {
            return Optional.empty();
        }
        // Somebody may still be waiting for the counts of a batch that was too large to keep.
        RetentionGroup oldest = fuller.groups.first();
        boolean large = oldest.partlyForgotten
                || oldest.memory() > room / LARGE_DIVISOR
                || oldest.spareTasks > limits.maxFinished();
        return Optional.of(new Victim(oldest, !large));
    }

    /** The group in use that has the most failures, for when nothing else is left. */
    Optional<Victim> lastResort() {
        return inUse.isEmpty() ? Optional.empty() : Optional.of(new Victim(inUse.last(), false));
    }

    private boolean isOverdue(ExpiryQueue queue, long now) {
        return !queue.groups.isEmpty() && expiry(queue.groups.first()) <= now;
    }

    private long expiry(RetentionGroup group) {
        return group.endedAt
                + (group.isBatch && group.hasFailures ? limits.failureRetention() : limits.retention()).toMillis();
    }

    /** Adds the group to its sorted set and to the totals if {@code sign} is 1, and removes it if that is -1. */
    private void file(RetentionGroup group, int sign) {
        if (group.memory() == 0) {
            return;
        }
        Set<RetentionGroup> place = inUse;
        if (group.isInUse()) {
            spareMemoryInUse += sign * group.spareMemory;
            spareTasksInUse += (long) sign * group.spareTasks;
            retriableMemoryInUse += sign * group.retriableMemory;
        } else {
            ExpiryQueue queue = group.hasFailures ? failures : successes;
            queue.memory += sign * group.memory();
            place = queue.groups;
        }
        if (sign > 0) {
            place.add(group);
        } else {
            place.remove(group);
        }
    }
}
