package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reserves room for the tasks that a plan cannot place yet. Without that, narrow tasks would take each core as it
 * became free, and a wide task would never start. A node has at most one such reservation.
 */
final class Reservations {
    private final Snapshot snapshot;
    private final Chooser chooser;
    private final BitSet reserved = new BitSet();
    private boolean gathering;
    /** For each sort of task that has a reservation, the further nodes that would fit it, soonest first. */
    private final Map<Needs, Iterator<Bin>> further = new HashMap<>();

    Reservations(Snapshot snapshot, Chooser chooser) {
        this.snapshot = snapshot;
        this.chooser = chooser;
    }

    boolean isReserved(Bin bin) {
        return reserved.get(bin.index());
    }

    /**
     * Reserves the node that will fit the task soonest, and returns the slot, or null if there is none. For a gang it
     * reserves slots through {@link GangRoom}, and returns null. A task that needs only one core gets no reservation.
     * Unless {@code owed}, neither does a task that could use a node which is already reserved.
     *
     * @param owed whether the task's queue has had less than a competing queue, which would otherwise keep taking the
     *     gaps that are too small for this task
     */
    @Nullable
    Slot reserve(Task task, Needs needs, boolean owed) {
        BitSet eligible = snapshot.eligible(needs);
        if (needs.gang() > 0) {
            // Two gangs that gathered at once could each hold half of the pool for ever.
            if (!gathering && !eligible.isEmpty()) {
                gathering = true;
                GangRoom.gather(task, eligible, snapshot).forEach(this::book);
            }
            return null;
        }
        if (owed ? needsOnlyACore(needs) : !isOpenTo(needs)) {
            return null;
        }
        Iterator<Bin> bins = further.computeIfAbsent(
                needs,
                unused -> eligible.stream()
                        .filter(index -> !reserved.get(index))
                        .mapToObj(index -> snapshot.slot(task, snapshot.bins().get(index)))
                        .sorted(Comparator.comparingLong(Slot::startMs))
                        .map(Slot::bin)
                        .toList()
                        .iterator());
        while (bins.hasNext()) {
            Bin bin = bins.next();
            if (!reserved.get(bin.index())) {
                Slot slot = owed ? fromNow(snapshot.slot(task, bin)) : snapshot.slot(task, bin);
                book(slot);
                return slot;
            }
        }
        return null;
    }

    /** Whether such a task would get a reservation without being owed one. */
    boolean isOpenTo(Needs needs) {
        return !needsOnlyACore(needs) && !snapshot.eligible(needs).intersects(reserved);
    }

    private void book(Slot slot) {
        reserved.set(slot.bin().index());
        chooser.change(slot.bin(), same -> snapshot.headroom().reserve(slot));
    }

    private static boolean needsOnlyACore(Needs needs) {
        return needs.cores() == 1 && needs.memoryMb() == 0 && needs.resources().isEmpty();
    }
    /**
     * Extends the slot back to the present, so that resources which are free now are held while the rest become free.
     * The slot is unchanged if the wait is longer than the task itself.
     */
    private static Slot fromNow(Slot slot) {
        long durationMs = slot.estimate().durationMs();
        return slot.startMs() > durationMs
                ? slot
                : new Slot(
                        slot.task(),
                        slot.bin(),
                        new Estimate(
                                Math.round((double) (slot.startMs() + durationMs)
                                        * slot.estimate().rate()),
                                slot.estimate().rate()),
                        0);
    }
}
