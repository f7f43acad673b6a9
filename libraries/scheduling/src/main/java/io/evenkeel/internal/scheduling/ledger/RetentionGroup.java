package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.Job;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Jobs that are remembered together and forgotten together: a batch, or one job that has none. Only the {@link Archive}
 * changes it.
 */
final class RetentionGroup {
    /** A job of the group that has ended. */
    static final class Item {
        final Job job;
        final RetentionGroup group;

        /** The job's memory once it is abridged. */
        final int base;

        /** The memory that abridging it would free. */
        int detail;

        /** Whether it failed or was cancelled, and has not been retried, so that somebody may yet want to retry it. */
        boolean retriable;

        /** Whether it is kept only because another job needs it. It then counts as neither spare nor retriable. */
        boolean pinned;

        boolean forgotten;

        Item(JobEntry ended, RetentionGroup group, boolean retriable) {
            job = ended.getJob();
            this.group = group;
            this.retriable = retriable;
            base = (int) JobMemory.ofEnded(Abridgement.of(ended));
            detail = (int) JobMemory.ofEnded(ended) - base;
        }
    }

    /** The sequence number of its first job. */
    final long first;

    final boolean isBatch;

    /** How many of its jobs have not ended. */
    int open;

    /** How many of its jobs are remembered, ended or not. */
    int remembered;

    /** When its last job ended, on the pool's clock. */
    long endedAt;

    /** The same moment in milliseconds since 1970. */
    long endedAtWall;

    boolean hasFailures;

    /** Whether some of its jobs have been forgotten. */
    boolean partlyForgotten;

    /** The job that keeps the whole group from being forgotten, because another job still needs it. */
    @Nullable
    Item heldBy;

    /** The memory and the tasks of the <i>spare</i> items, which are those that are not retriable. */
    long spareMemory;

    int spareTasks;

    /** The memory of the retriable items. */
    long retriableMemory;

    // Both are oldest first. Removal is lazy: a pinned or forgotten item stays until it is next looked at.
    private final Deque<Item> spare = new ArrayDeque<>(0);
    private @Nullable Deque<Item> retriable;

    RetentionGroup(JobEntry firstJob) {
        first = firstJob.getSequence();
        isBatch = firstJob.getJob().getBatch().isPresent();
    }

    /** Whether it cannot be forgotten as a whole yet. */
    boolean isInUse() {
        return open > 0 || heldBy != null;
    }

    long memory() {
        return spareMemory + retriableMemory;
    }

    void add(Item item) {
        count(item, 1);
        if (item.retriable) {
            retriable = retriable == null ? new ArrayDeque<>(1) : retriable;
            retriable.add(item);
        } else {
            spare.add(item);
        }
    }

    /** Call it just before the item is pinned, retried or forgotten. */
    void subtract(Item item) {
        count(item, -1);
        if (retriable != null && retriable.size() > 2 * remembered) {
            retriable.removeIf(other -> hasLeft(other) || !other.retriable);
        }
    }

    /** The item to forget next: the oldest spare item, or else the newest retriable one. */
    @Nullable
    Item next() {
        while (!spare.isEmpty() && hasLeft(spare.getFirst())) {
            spare.removeFirst();
        }
        if (!spare.isEmpty() || retriable == null) {
            return spare.peekFirst();
        }
        while (!retriable.isEmpty() && hasLeft(retriable.getLast())) {
            retriable.removeLast();
        }
        return retriable.peekLast();
    }

    Stream<Item> items() {
        return Stream.concat(spare.stream(), retriable == null ? Stream.empty() : retriable.stream())
                .filter(item -> !hasLeft(item));
    }

    private void count(Item item, int sign) {
        if (item.retriable) {
            retriableMemory += (long) sign * item.base;
        } else {
            spareMemory += (long) sign * item.base;
            spareTasks += sign * item.job.getTasks();
        }
    }

    private static boolean hasLeft(Item item) {
        return item.pinned || item.forgotten;
    }
}
