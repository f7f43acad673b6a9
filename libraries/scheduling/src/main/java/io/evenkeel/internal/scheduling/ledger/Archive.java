package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.scheduling.ledger.EvictionOrder.Victim;
import io.evenkeel.internal.scheduling.ledger.RetentionGroup.Item;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that have ended, kept for a while so that they can be read and retried, and their repeats recognised.
 *
 * <p>A {@link RetentionGroup} is forgotten as a whole, when the retention has passed since its last job ended. When
 * memory is short, the oldest jobs are first {@linkplain Abridgement abridged}, and then the {@link EvictionOrder}
 * chooses jobs to forget early.
 *
 * <p>Two sorts of job cannot be forgotten, and count against the backlog's memory instead: those that another job still
 * needs (they are <i>pinned</i>), and the failures of a batch that has open jobs. Only if such failures would exhaust
 * the heap by themselves are the newest of them forgotten, and kept as mere counts.
 */
final class Archive {
    /** Keeps a transaction small when many expire at once. */
    private static final int MAX_CHANGES_AT_ONCE = 10_000;

    /** Abridging stops once the detail of ended jobs takes no more than {@code room / DETAIL_DIVISOR}. */
    private static final int DETAIL_DIVISOR = 8;

    /** Failures of open batches are forgotten only when the archive is over by {@code memory / EXCESS_DIVISOR}. */
    private static final int EXCESS_DIVISOR = 16;

    private final LedgerLimits limits;
    private final JobTable jobs;
    private final Outbox outbox;
    private final Predicate<String> hasOpenChildren;
    private final Batches batches;
    private final EvictionOrder eviction;
    private final Map<String, Item> byId = new HashMap<>();
    private final Set<Item> detailed = new LinkedHashSet<>();

    /** The group that is being forgotten as a whole, which may take several transactions. */
    private @Nullable RetentionGroup leaving;

    private long tasks;
    private long detailMemory;
    private long pinnedMemory;

    Archive(LedgerLimits limits, JobTable jobs, Outbox outbox, Predicate<String> hasOpenChildren) {
        this.limits = limits;
        this.jobs = jobs;
        this.outbox = outbox;
        this.hasOpenChildren = hasOpenChildren;
        batches = new Batches(jobs, outbox);
        eviction = new EvictionOrder(limits);
    }

    /** The memory of the ended jobs that cannot be forgotten yet. */
    long pinnedMemory() {
        return pinnedMemory + eviction.retriableMemoryInUse();
    }

    /**
     * Registers a job and returns its group. Call it for every job, in the order of acceptance. A retry in the same
     * batch joins its original's group. It returns null for a job without a batch, which needs no group until it ends.
     */
    @Nullable
    RetentionGroup onAccepted(JobEntry job) {
        Optional<Item> original = job.getJob().getRetryOf().map(byId::get);
        original.filter(item -> item.retriable).ifPresent(this::onRetried);
        Optional<String> batch = job.getJob().getBatch();
        if (batch.isEmpty()) {
            return null;
        }
        return join(original.filter(item -> item.job.getBatch().equals(batch))
                .map(item -> item.group)
                .orElseGet(() -> batches.groupFor(batch.get(), job)));
    }

    /** Archives a job that has ended. {@code batch} is what {@link #onAccepted} returned for it. */
    void onEnded(StoredJob job, @Nullable RetentionGroup batch) {
        JobEntry ended = job.entry();
        RetentionGroup group = batch != null ? batch : join(new RetentionGroup(ended));
        long endedAtWall = ended.getResult().orElseThrow().getEndedAt();
        boolean failed = job.state() != JobState.SUCCEEDED && !ended.getNeedless();
        Item item = new Item(ended, group, failed && jobs.isLatest(job));
        byId.put(job.id(), item);
        tasks += item.job.getTasks();
        if (item.detail > 0) {
            detailed.add(item);
            detailMemory += item.detail;
        }
        eviction.change(group, () -> {
            group.add(item);
            group.open--;
            group.hasFailures |= failed;
            group.endedAt = Math.max(group.endedAt, ended.getSince());
            group.endedAtWall = Math.max(group.endedAtWall, endedAtWall);
        });
    }

    /** Lets the job and its retries be considered for forgetting again, since one reason to keep them has gone. */
    void release(String id) {
        jobs.tries(id).forEach(job -> {
            Item item = byId.get(job.id());
            if (item != null && item.pinned) {
                unpin(item);
            } else if (item != null && item.equals(item.group.heldBy)) {
                eviction.change(item.group, () -> item.group.heldBy = null);
            }
        });
    }

    /** Forgets the groups whose time is up, and makes room while there is too little beside the backlog. */
    void expire(long now, long backlogMemory) {
        long room = limits.budget().archive(backlogMemory);
        long end = outbox.bytes() + outbox.allowance();
        int changes = 0;
        while (changes < MAX_CHANGES_AT_ONCE && outbox.bytes() < end && shrink(now, room)) {
            changes++;
        }
    }

    private RetentionGroup join(RetentionGroup group) {
        eviction.change(group, () -> {
            group.open++;
            group.remembered++;
            group.heldBy = null;
        });
        return group;
    }

    /** Makes the next change that is needed, and returns false if none is. */
    private boolean shrink(long now, long room) {
        if (leaving != null && !leaving.isInUse() && leaving.next() != null) {
            forgetNext(leaving);
            return true;
        }
        leaving = null;
        long excess = eviction.memory() + pinnedMemory + detailMemory - room;
        Optional<Victim> victim = eviction.overdue(now);
        if (victim.isEmpty() && excess > 0 && detailMemory > room / DETAIL_DIVISOR) {
            abridge(detailed.iterator().next());
            return true;
        }
        if (victim.isEmpty() && (excess > 0 || tasks > limits.maxFinished())) {
            victim = eviction.leastWanted(room);
        }
        if (victim.isEmpty() && excess > limits.memory() / EXCESS_DIVISOR) {
            victim = eviction.lastResort();
        }
        victim.ifPresent(this::forget);
        return victim.isPresent();
    }

    private void forget(Victim victim) {
        RetentionGroup group = victim.group();
        if (!victim.whole()) {
            forgetNext(group);
            return;
        }
        Optional<Item> needed = group.items().filter(this::isNeeded).findAny();
        if (needed.isPresent()) {
            eviction.change(group, () -> group.heldBy = needed.get());
        } else {
            leaving = group;
        }
    }

    private void forgetNext(RetentionGroup group) {
        Item item = requireNonNull(group.next());
        if (isNeeded(item)) {
            pin(item);
            return;
        }
        // Forget the earlier tries too: an original that outlived its retry would count as failed again.
        jobs.triesUpTo(stored(item)).stream()
                .map(byId::get)
                .filter(Objects::nonNull)
                .forEach(this::forget);
    }

    /** Whether the job or an earlier try of it is the parent of an open job, or may still be running. */
    private boolean isNeeded(Item item) {
        return jobs.triesUpTo(stored(item)).stream()
                .anyMatch(id -> hasOpenChildren.test(id)
                        || jobs.get(id).filter(StoredJob::mayBeRunning).isPresent());
    }

    private void forget(Item item) {
        if (item.pinned) {
            unpin(item);
        }
        StoredJob job = stored(item);
        boolean counts = jobs.isLatest(job);
        RetentionGroup group = item.group;
        eviction.change(group, () -> {
            group.subtract(item);
            item.forgotten = true;
            group.remembered--;
            group.partlyForgotten = true;
            group.heldBy = item.equals(group.heldBy) ? null : group.heldBy;
        });
        byId.remove(job.id());
        tasks -= item.job.getTasks();
        dropDetail(item);
        outbox.delete(item.job);
        batches.onForgotten(job.entry(), group, counts);
    }

    private void onRetried(Item item) {
        if (item.pinned) {
            item.retriable = false;
            return;
        }
        eviction.change(item.group, () -> {
            item.group.subtract(item);
            item.retriable = false;
            item.group.add(item);
        });
    }

    private void pin(Item item) {
        eviction.change(item.group, () -> {
            item.group.subtract(item);
            item.pinned = true;
            item.group.heldBy = item.equals(item.group.heldBy) ? null : item.group.heldBy;
        });
        pinnedMemory += item.base - JobMemory.ofBatch(item.job);
    }

    private void unpin(Item item) {
        pinnedMemory -= item.base - JobMemory.ofBatch(item.job);
        eviction.change(item.group, () -> {
            item.pinned = false;
            item.group.add(item);
        });
    }

    private void abridge(Item item) {
        dropDetail(item);
        outbox.put(Abridgement.of(stored(item).entry()));
    }

    private void dropDetail(Item item) {
        if (detailed.remove(item)) {
            detailMemory -= item.detail;
            item.detail = 0;
        }
    }

    private StoredJob stored(Item item) {
        return jobs.get(item.job.getId()).orElseThrow();
    }
}
