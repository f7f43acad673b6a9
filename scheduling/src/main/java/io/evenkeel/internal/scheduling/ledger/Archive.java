package io.evenkeel.internal.scheduling.ledger;

import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The jobs that have ended, kept for a while so that their status can be read and their repeats recognised.
 *
 * <p>When memory is short, the oldest jobs are first {@linkplain Abridgement abridged}, and only then forgotten.
 * Successes and failures each keep half of the room, so that a flood of one does not push out the other. A job is
 * pinned, and counts against the backlog, while it cannot be forgotten:
 *
 * <ul>
 *   <li>an open job comes after it, or
 *   <li>it is a failure of an open batch, and has not been retried, or
 *   <li>it is the retry of a job that is still remembered, which would otherwise count as failed again.
 * </ul>
 *
 * <p>Only where a batch's failures would exhaust the heap by themselves are the newest of them just counted.
 */
final class Archive {
    /** Keeps a transaction small when many expire at once. */
    private static final int MAX_CHANGES_AT_ONCE = 10_000;

    /** When memory is short, the detail of the newest jobs keeps the room divided by this. */
    private static final int DETAIL_DIVISOR = 8;

    /** Pinned failures may take the jobs over their memory by that divided by this. */
    private static final int EXCESS_DIVISOR = 16;

    private static final class Item {
        JobEntry entry;

        /** When its retention began. */
        long keptFrom;

        /** Its memory once it is abridged, and what it has beyond that now. */
        final int base;

        int detail;
        boolean pinned;

        Item(JobEntry entry, long keptFrom) {
            this.entry = entry;
            this.keptFrom = keptFrom;
            base = (int) JobMemory.ofEnded(Abridgement.of(entry));
            detail = (int) JobMemory.ofEnded(entry) - base;
        }

        long pinnedSize() {
            return base - JobMemory.ofBatch(entry.getJob());
        }

        String id() {
            return entry.getJob().getId();
        }
    }

    /** The jobs of one outcome that are not pinned, the next to go first. */
    private static final class Shelf {
        final Deque<Item> items = new ArrayDeque<>();
        long memory;
    }

    private final LedgerLimits limits;
    private final JobTable jobs;
    private final Outbox outbox;
    private final Batches batches;
    private final Predicate<String> hasOpenChildren;
    private final Map<String, Item> byId = new HashMap<>();
    private final Shelf successes = new Shelf();
    private final Shelf failures = new Shelf();
    private final Set<Item> detailed = new LinkedHashSet<>();
    private final Map<String, List<Item>> pinnedByBatch = new HashMap<>();

    private long tasks;
    private long detailMemory;
    private long pinnedMemory;

    Archive(LedgerLimits limits, JobTable jobs, Outbox outbox, Batches batches, Predicate<String> hasOpenChildren) {
        this.limits = limits;
        this.jobs = jobs;
        this.outbox = outbox;
        this.batches = batches;
        this.hasOpenChildren = hasOpenChildren;

        List<JobEntry> ended = jobs.oldestFirst()
                .filter(StoredJob::hasEnded)
                .map(StoredJob::entry)
                .toList();
        ended.stream()
                .map(entry -> new Item(entry, entry.getSince() + (isFailure(entry) ? outlivedMs(entry) : 0)))
                .sorted(comparingLong(item -> item.keptFrom))
                .forEach(this::add);
    }

    long pinnedMemory() {
        return pinnedMemory;
    }

    void add(JobEntry ended) {
        add(new Item(ended, ended.getSince()));
        if (batches.onEnded(ended)) {
            onBatchEnded(ended.getJob().getBatch().orElseThrow(), ended.getSince());
        }
    }

    boolean isRetried(String id) {
        return retryOf(id).isPresent();
    }

    /** One reason to keep the job has gone. */
    void release(String id) {
        Item item = byId.get(id);
        if (item != null && item.pinned) {
            unpin(item).addFirst(item);
        }
    }

    /** Forgets the jobs whose time is up, and makes room while there is too little beside the backlog. */
    void expire(long now, long backlogMemory) {
        long room = limits.budget().archive(backlogMemory);
        long end = outbox.bytes() + outbox.allowance();
        for (int changes = 0; changes < MAX_CHANGES_AT_ONCE && outbox.bytes() < end; changes++) {
            long excess = successes.memory + failures.memory + pinnedMemory + detailMemory - room;
            boolean overfull = excess > 0;
            Shelf fuller = successes.memory >= failures.memory ? successes : failures;
            if (isOverdue(successes, now) || isOverdue(failures, now)) {
                dropFirst(isOverdue(successes, now) ? successes : failures, true);
            } else if (overfull && detailMemory > room / DETAIL_DIVISOR) {
                abridge(detailed.iterator().next());
            } else if ((overfull || tasks > limits.maxFinished()) && !fuller.items.isEmpty()) {
                dropFirst(fuller, false);
            } else if (excess > limits.memory() / EXCESS_DIVISOR && !pinnedByBatch.isEmpty()) {
                dropPinnedFailure();
            } else {
                return;
            }
        }
    }

    private void add(Item item) {
        byId.put(item.id(), item);
        tasks += item.entry.getJob().getTasks();
        if (isWantedByItsBatch(item) && batches.isRecent(item.entry)) {
            pinForBatch(item);
        } else {
            shelfOf(item).items.addLast(item);
            shelfOf(item).memory += item.base;
        }
        if (item.detail > 0) {
            detailed.add(item);
            detailMemory += item.detail;
        }
    }

    /**
     * The failures that were kept for the batch's sake get their whole retention from its end, so they can be retried.
     */
    private void onBatchEnded(String batch, long now) {
        for (Item item : requireNonNullElse(pinnedByBatch.remove(batch), List.<Item>of())) {
            if (item.pinned && batches.isRecent(item.entry)) {
                item.keptFrom = now;
                unpin(item).addLast(item);
            } else if (item.pinned) {
                unpin(item).addFirst(item);
            }
        }
    }

    private boolean isOverdue(Shelf shelf, long now) {
        return !shelf.items.isEmpty()
                && now - shelf.items.element().keptFrom >= limits.retention().toMillis();
    }

    private void dropFirst(Shelf shelf, boolean overdue) {
        Item item = shelf.items.remove();
        shelf.memory -= item.base;
        boolean expired = overdue && !(batches.isOpen(item.entry) && batches.isRecent(item.entry));
        if (isWantedByItsBatch(item) && !expired) {
            pinForBatch(item);
        } else if (isWantedByAnotherJob(item)) {
            pin(item);
        } else {
            forget(item, expired);
        }
    }

    private void dropPinnedFailure() {
        Map.Entry<String, List<Item>> batch =
                pinnedByBatch.entrySet().iterator().next();
        Item item = batch.getValue().remove(batch.getValue().size() - 1);
        if (batch.getValue().isEmpty()) {
            pinnedByBatch.remove(batch.getKey());
        }
        if (item.pinned && !isWantedByAnotherJob(item)) {
            item.pinned = false;
            pinnedMemory -= item.pinnedSize();
            forget(item, false);
        }
    }

    private boolean isWantedByItsBatch(Item item) {
        return isFailure(item.entry) && !isRetried(item.id()) && batches.isOpen(item.entry);
    }

    private boolean isWantedByAnotherJob(Item item) {
        return hasOpenChildren.test(item.id()) || isRetryOfRemembered(item);
    }

    private void pinForBatch(Item item) {
        pin(item);
        pinnedByBatch
                .computeIfAbsent(item.entry.getJob().getBatch().orElseThrow(), unused -> new ArrayList<>())
                .add(item);
    }

    private boolean isRetryOfRemembered(Item item) {
        return item.entry.getJob().getRetryOf().flatMap(this::retryOf).equals(Optional.of(item.id()));
    }

    private Optional<String> retryOf(String id) {
        return jobs.get(id).flatMap(jobs::retryOf).map(StoredJob::id);
    }

    private void pin(Item item) {
        item.pinned = true;
        pinnedMemory += item.pinnedSize();
    }

    /** Returns the line that the item must now join. */
    private Deque<Item> unpin(Item item) {
        item.pinned = false;
        pinnedMemory -= item.pinnedSize();
        shelfOf(item).memory += item.base;
        return shelfOf(item).items;
    }

    private void abridge(Item item) {
        dropDetail(item);
        outbox.put(item.entry);
    }

    private void forget(Item item, boolean expired) {
        batches.onForgotten(item.entry, expired, !expired && !isRetried(item.id()));
        byId.remove(item.id());
        tasks -= item.entry.getJob().getTasks();
        dropDetail(item);
        Optional<String> retry = retryOf(item.id());
        outbox.delete(item.entry.getJob());
        retry.ifPresent(this::release);
    }

    private void dropDetail(Item item) {
        if (detailed.remove(item)) {
            detailMemory -= item.detail;
            item.detail = 0;
            item.entry = Abridgement.of(item.entry);
        }
    }

    private Shelf shelfOf(Item item) {
        return isFailure(item.entry) ? failures : successes;
    }

    /** By how long the batch outlasted the job, if that is so long that the job must have been pinned. */
    private long outlivedMs(JobEntry ended) {
        long endedAt = ended.getResult().orElseThrow().getEndedAt();
        return ended.getJob()
                .getBatch()
                .flatMap(jobs::batch)
                .filter(batch -> batch.counts().open() == 0)
                .map(batch -> batch.lastEndedAt() - endedAt)
                .filter(millis -> millis >= limits.retention().toMillis())
                .orElse(0L);
    }

    private static boolean isFailure(JobEntry ended) {
        return ended.getResult().orElseThrow().getState() != JobState.SUCCEEDED && !ended.getNeedless();
    }
}
