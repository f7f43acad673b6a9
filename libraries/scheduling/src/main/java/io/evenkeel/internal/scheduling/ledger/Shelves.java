package io.evenkeel.internal.scheduling.ledger;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Keeps the cohorts in the order in which they are to be forgotten, and adds up their memory. Cohorts with failures
 * have a shelf of their own, so that a flood of successes does not push them out, nor the reverse.
 */
final class Shelves {
    /** A cohort that takes more than the room divided by this is forgotten job by job, and not as a whole. */
    private static final int LARGE_DIVISOR = 8;

    /** What is to be forgotten: all of a cohort, or only its next job. */
    record Victim(Cohort cohort, boolean whole) {}

    private final class Shelf {
        final NavigableSet<Cohort> cohorts =
                new TreeSet<>(Comparator.comparingLong(Shelves.this::expiry).thenComparingLong(cohort -> cohort.first));
        long memory;
    }

    private final LedgerLimits limits;
    private final Shelf successes = new Shelf();
    private final Shelf failures = new Shelf();

    /** The cohorts that are in use and have ended jobs, the one with the most to spare last. */
    private final NavigableSet<Cohort> inUse =
            new TreeSet<>(Comparator.<Cohort>comparingLong(cohort -> cohort.spareMemory)
                    .thenComparingLong(cohort -> cohort.retriableMemory)
                    .thenComparingLong(cohort -> cohort.first));

    private long spareMemoryInUse;
    private long spareTasksInUse;
    private long retriableMemoryInUse;

    Shelves(LedgerLimits limits) {
        this.limits = limits;
    }

    /** Every change of a cohort goes through here, since it may change the cohort's place. */
    void change(Cohort cohort, Runnable change) {
        file(cohort, -1);
        change.run();
        file(cohort, 1);
    }

    long memory() {
        return successes.memory + failures.memory + spareMemoryInUse + retriableMemoryInUse;
    }

    /** The memory of the failures that are kept because their batches have not ended. */
    long retriableMemoryInUse() {
        return retriableMemoryInUse;
    }

    /** A cohort whose retention is over. */
    Optional<Victim> overdue(long now) {
        Shelf shelf = isOverdue(successes, now) ? successes : failures;
        return isOverdue(shelf, now) ? Optional.of(new Victim(shelf.cohorts.first(), true)) : Optional.empty();
    }

    /**
     * What should make room: the oldest cohort of the fuller shelf. Cohorts that are in use give up their successes
     * only once those take half of the room, or nothing else is left.
     */
    Optional<Victim> leastWanted(long room) {
        Shelf fuller = successes.memory >= failures.memory ? successes : failures;
        if (spareMemoryInUse > 0
                && (fuller.cohorts.isEmpty()
                        || spareMemoryInUse > room / 2
                        || spareTasksInUse > limits.maxFinished())) {
            return Optional.of(new Victim(inUse.last(), false));
        }
        if (fuller.cohorts.isEmpty()) {
            return Optional.empty();
        }
        // Somebody may still be waiting for the counts of a batch that was too large to keep.
        Cohort oldest = fuller.cohorts.first();
        boolean large =
                oldest.thinned || oldest.memory() > room / LARGE_DIVISOR || oldest.spareTasks > limits.maxFinished();
        return Optional.of(new Victim(oldest, !large));
    }

    /** The cohort in use that has the most failures, for when nothing else is left. */
    Optional<Victim> lastResort() {
        return inUse.isEmpty() ? Optional.empty() : Optional.of(new Victim(inUse.last(), false));
    }

    private boolean isOverdue(Shelf shelf, long now) {
        return !shelf.cohorts.isEmpty() && expiry(shelf.cohorts.first()) <= now;
    }

    private long expiry(Cohort cohort) {
        return cohort.endedAt
                + (cohort.isBatch && cohort.hasFailures ? limits.failureRetention() : limits.retention()).toMillis();
    }

    /** Puts the cohort in its place if {@code sign} is 1, and takes it from there if that is -1. */
    private void file(Cohort cohort, int sign) {
        if (cohort.memory() == 0) {
            return;
        }
        Set<Cohort> place = inUse;
        if (cohort.isInUse()) {
            spareMemoryInUse += sign * cohort.spareMemory;
            spareTasksInUse += (long) sign * cohort.spareTasks;
            retriableMemoryInUse += sign * cohort.retriableMemory;
        } else {
            Shelf shelf = cohort.hasFailures ? failures : successes;
            shelf.memory += sign * cohort.memory();
            place = shelf.cohorts;
        }
        if (sign > 0) {
            place.add(cohort);
        } else {
            place.remove(cohort);
        }
    }
}
