package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.scheduling.ledger.Cohort.Item;
import io.evenkeel.internal.scheduling.ledger.Shelves.Victim;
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
 * <p>A {@link Cohort} is forgotten as a whole, when the retention has passed since its last job ended. When memory is
 * short, the oldest jobs are first {@linkplain Abridgement abridged}, and then the {@link Shelves} say what goes early.
 *
 * <p>Two sorts of job cannot be forgotten, and count against the backlog instead: those that another job still needs,
 * and the failures of an open batch. Only where such failures would exhaust the heap by themselves are the newest of
 * them just counted.
 */
final class Archive {
    /** Keeps a transaction small when many expire at once. */
    private static final int MAX_CHANGES_AT_ONCE = 10_000;

    /** When memory is short, the detail of the newest jobs keeps the room divided by this. */
    private static final int DETAIL_DIVISOR = 8;

    /** The failures of open batches may take the jobs over their memory by that divided by this. */
    private static final int EXCESS_DIVISOR = 16;

    private final LedgerLimits limits;
    private final JobTable jobs;
    private final Outbox outbox;
    private final Predicate<String> hasOpenChildren;
    private final Batches batches;
    private final Shelves shelves;
    private final Map<String, Item> byId = new HashMap<>();
    private final Set<Item> detailed = new LinkedHashSet<>();

    /** The cohort that is being forgotten as a whole, which may take several transactions. */
    private @Nullable Cohort leaving;

    private long tasks;
    private long detailMemory;
    private long pinnedMemory;

    Archive(LedgerLimits limits, JobTable jobs, Outbox outbox, Predicate<String> hasOpenChildren) {
        this.limits = limits;
        this.jobs = jobs;
        this.outbox = outbox;
        this.hasOpenChildren = hasOpenChildren;
        batches = new Batches(jobs, outbox);
        shelves = new Shelves(limits);
    }

    /** The memory of the ended jobs that cannot be forgotten yet. */
    long pinnedMemory() {
        return pinnedMemory + shelves.retriableMemoryInUse();
    }

    /**
     * Takes every job in the order of acceptance, and returns its cohort. A retry is remembered with its original. A
     * job without a batch needs no cohort until it ends.
     */
    @Nullable
    Cohort onAccepted(JobEntry job) {
        Optional<Item> original = job.getJob().getRetryOf().map(byId::get);
        original.filter(item -> item.retriable).ifPresent(this::onRetried);
        Optional<String> batch = job.getJob().getBatch();
        if (batch.isEmpty()) {
            return null;
        }
        return join(original.filter(item -> item.job.getBatch().equals(batch))
                .map(item -> item.cohort)
                .orElseGet(() -> batches.cohortFor(batch.get(), job)));
    }

    /** Takes the job with what {@link #onAccepted} returned for it. */
    void onEnded(StoredJob job, @Nullable Cohort batch) {
        JobEntry ended = job.entry();
        Cohort cohort = batch != null ? batch : join(new Cohort(ended));
        long endedAtWall = ended.getResult().orElseThrow().getEndedAt();
        boolean failed = job.state() != JobState.SUCCEEDED && !ended.getNeedless();
        Item item = new Item(ended, cohort, failed && jobs.isLatest(job));
        byId.put(job.id(), item);
        tasks += item.job.getTasks();
        if (item.detail > 0) {
            detailed.add(item);
            detailMemory += item.detail;
        }
        shelves.change(cohort, () -> {
            cohort.add(item);
            cohort.open--;
            cohort.hasFailures |= failed;
            cohort.endedAt = Math.max(cohort.endedAt, ended.getSince());
            cohort.endedAtWall = Math.max(cohort.endedAtWall, endedAtWall);
        });
    }

    /** One reason to keep the job has gone, and so to keep its retries. */
    void release(String id) {
        jobs.tries(id).forEach(job -> {
            Item item = byId.get(job.id());
            if (item != null && item.pinned) {
                unpin(item);
            } else if (item != null && item.equals(item.cohort.heldBy)) {
                shelves.change(item.cohort, () -> item.cohort.heldBy = null);
            }
        });
    }

    /** Forgets the cohorts whose time is up, and makes room while there is too little beside the backlog. */
    void expire(long now, long backlogMemory) {
        long room = limits.budget().archive(backlogMemory);
        long end = outbox.bytes() + outbox.allowance();
        int changes = 0;
        while (changes < MAX_CHANGES_AT_ONCE && outbox.bytes() < end && shrink(now, room)) {
            changes++;
        }
    }

    private Cohort join(Cohort cohort) {
        shelves.change(cohort, () -> {
            cohort.open++;
            cohort.remembered++;
            cohort.heldBy = null;
        });
        return cohort;
    }

    /** Makes the next change that is needed, and returns false if none is. */
    private boolean shrink(long now, long room) {
        if (leaving != null && !leaving.isInUse() && leaving.next() != null) {
            forgetNext(leaving);
            return true;
        }
        leaving = null;
        long excess = shelves.memory() + pinnedMemory + detailMemory - room;
        Optional<Victim> victim = shelves.overdue(now);
        if (victim.isEmpty() && excess > 0 && detailMemory > room / DETAIL_DIVISOR) {
            abridge(detailed.iterator().next());
            return true;
        }
        if (victim.isEmpty() && (excess > 0 || tasks > limits.maxFinished())) {
            victim = shelves.leastWanted(room);
        }
        if (victim.isEmpty() && excess > limits.memory() / EXCESS_DIVISOR) {
            victim = shelves.lastResort();
        }
        victim.ifPresent(this::forget);
        return victim.isPresent();
    }

    private void forget(Victim victim) {
        Cohort cohort = victim.cohort();
        if (!victim.whole()) {
            forgetNext(cohort);
            return;
        }
        Optional<Item> needed = cohort.items().filter(this::isNeeded).findAny();
        if (needed.isPresent()) {
            shelves.change(cohort, () -> cohort.heldBy = needed.get());
        } else {
            leaving = cohort;
        }
    }

    private void forgetNext(Cohort cohort) {
        Item item = requireNonNull(cohort.next());
        if (isNeeded(item)) {
            pin(item);
            return;
        }
        // An original that outlived its retry would count as failed again.
        jobs.triesUpTo(stored(item)).stream()
                .map(byId::get)
                .filter(Objects::nonNull)
                .forEach(this::forget);
    }

    /** Whether an open job comes after it or after an earlier try of it, or one of those tries may still be running. */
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
        Cohort cohort = item.cohort;
        shelves.change(cohort, () -> {
            cohort.subtract(item);
            item.forgotten = true;
            cohort.remembered--;
            cohort.thinned = true;
            cohort.heldBy = item.equals(cohort.heldBy) ? null : cohort.heldBy;
        });
        byId.remove(job.id());
        tasks -= item.job.getTasks();
        dropDetail(item);
        outbox.delete(item.job);
        batches.onForgotten(job.entry(), cohort, counts);
    }

    private void onRetried(Item item) {
        if (item.pinned) {
            item.retriable = false;
            return;
        }
        shelves.change(item.cohort, () -> {
            item.cohort.subtract(item);
            item.retriable = false;
            item.cohort.add(item);
        });
    }

    private void pin(Item item) {
        shelves.change(item.cohort, () -> {
            item.cohort.subtract(item);
            item.pinned = true;
            item.cohort.heldBy = item.equals(item.cohort.heldBy) ? null : item.cohort.heldBy;
        });
        pinnedMemory += item.base - JobMemory.ofBatch(item.job);
    }

    private void unpin(Item item) {
        pinnedMemory -= item.base - JobMemory.ofBatch(item.job);
        shelves.change(item.cohort, () -> {
            item.pinned = false;
            item.cohort.add(item);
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
