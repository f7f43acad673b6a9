package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.queues.Queues;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Recalls the attempts that wait on nodes and should not: because they are stuck, or would start sooner elsewhere. */
final class Moves {
    /**
     * Attempts are tried in order of latest start. After this many have found no better slot, the rest are not tried.
     */
    private static final int MAX_MISSES = 256;

    private final Snapshot snapshot;
    private final Chooser chooser;
    private final Queues queues;
    private final Plan plan;
    private final long slackMs;
    private final List<Slot> kept = new ArrayList<>();

    Moves(Snapshot snapshot, Chooser chooser, Queues queues, Plan plan) {
        this.snapshot = snapshot;
        this.chooser = chooser;
        this.queues = queues;
        this.plan = plan;
        slackMs = snapshot.horizon().slackMs();
    }

    /**
     * Examines the slot of one waiting attempt. The attempt is recalled at once if it may not stay, and is noted for
     * {@link #level} if it starts later or is overdue.
     */
    void consider(Slot slot) {
        Task task = slot.task();

        if (!task.isRecalled()
                && (isBarredByQueue(task) || !chooser.keeps(slot) || (task.isPromoted() && slot.startMs() > slackMs))) {
            plan.recall(task);
        } else if (slot.startMs() > 0) {
            kept.add(slot);
        } else if (task.elapsedMs(snapshot.now()) > slackMs) {
            // The attempt should have started and has not, so assume that it will wait as long again.
            kept.add(slot.from(task.elapsedMs(snapshot.now())));
            plan.overdue = true;
        }
    }

    /**
     * Recalls the waiting attempts that would start sooner on another node. Attempts that are already recalled get
     * their new room first, so that no second attempt is recalled for the same room. A node that is about to run out of
     * work is filled up, because one short task per core would not last until the next recall.
     */
    void level() {
        if (queues.anySet()) {
            snapshot.bins()
                    .forEach(bin -> bin.following().stream()
                            .filter(this::isBarredByQueue)
                            .forEach(plan::recall));
        }
        if (plan.isFull() || kept.isEmpty()) {
            return;
        }
        Set<Bin> dry = snapshot.bins().stream()
                .filter(bin -> bin.hasRoomWithin(slackMs))
                .collect(Collectors.toSet());
        kept.removeIf(slot -> !slot.task().isRecalled() && ((dry.isEmpty() && !isExcess(slot)) || !isLate(slot)));
        kept.sort(Comparator.comparing((Slot slot) -> !slot.task().isRecalled())
                .thenComparingLong(slot -> -slot.startMs()));
        int misses = 0;
        for (Iterator<Slot> next = kept.iterator();
                next.hasNext() && misses < MAX_MISSES && !plan.isFull() && chooser.mayHaveRoom(); ) {
            Slot here = next.next();
            Task task = here.task();
            if (task.isRecalled() || isExcess(here) || (!dry.isEmpty() && !isAtOrigin(here))) {
                Optional<Slot> better = chooser.choose(task, task.needs(), false).stream()
                        .filter(there -> !there.bin().equals(here.bin())
                                && (task.isRecalled() || isWorthMoving(here, there, dry)))
                        .findFirst();
                better.ifPresent(there -> move(here, there));
                misses += better.isPresent() || task.isRecalled() ? 0 : 1;
            }
        }
    }

    private void move(Slot here, Slot there) {
        chooser.take(there);
        chooser.change(here.bin(), bin -> bin.account().spend(-here.work()));
        plan.recall(here.task());
    }

    /** Whether its queue has been paused, or given a lower limit, since it was assigned. */
    private boolean isBarredByQueue(Task task) {
        if (!queues.anySet()) {
            return false;
        }
        QueueRules rules = queues.rules(task.job().getQueue());
        Holding held = snapshot.heldBy(task.job().getQueue());
        return rules.paused() || rules.exceededBy(held.tasks(), held.cores()).isPresent();
    }

    /**
     * Whether moving the attempt to an idle core would start it sooner, despite the time that a recall takes. An
     * attempt that has already waited long also counts, because the task ahead of it may seem about to end for a long
     * time.
     */
    private boolean isLate(Slot slot) {
        return slot.startMs() > turnaroundMs() || slot.task().elapsedMs(snapshot.now()) > 2 * slackMs;
    }

    /**
     * Whether the node would be well over its workload even without this attempt. The margin keeps attempts from moving
     * back and forth.
     */
    private boolean isExcess(Slot slot) {
        Account account = slot.bin().account();
        return account.placed() - slot.work() > account.workload() + account.workload() / 4 && slot.startMs() > slackMs;
    }

    private boolean isAtOrigin(Slot slot) {
        return slot.startMs() <= snapshot.horizon().millis()
                && slot.task()
                        .job()
                        .getOrigin()
                        .equals(Optional.of(slot.bin().host().id()));
    }

    private boolean isWorthMoving(Slot here, Slot there, Set<Bin> dry) {
        return there.startMs() == 0
                || (here.startMs() - there.startMs() - turnaroundMs() > slackMs
                        && (dry.contains(there.bin()) || isExcess(here))
                        && there.bin().account().hasWorkloadLeft());
    }

    private long turnaroundMs() {
        return snapshot.horizon().turnaroundMs().orElseThrow();
    }
}
