package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.jobs.feeds.Slots;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Finds holders for free slots. One that a step has moved goes to its taker. The others of a partition stay together,
 * and go where they leave the fewest slots for each unit of capacity; steps then correct that by the real load.
 */
final class SlotPlacement {
    /**
     * A holder is granted no more until it has acknowledged this many runs and lines, so that a grant fits a record.
     */
    private static final int MAX_UNACKNOWLEDGED = 10_000;

    private final Holders holders;
    private final Collection<PartitionLeases> partitions;
    private final long epoch;

    SlotPlacement(Holders holders, Collection<PartitionLeases> partitions, long epoch) {
        this.holders = holders;
        this.partitions = partitions;
        this.epoch = epoch;
    }

    void place(Predicate<PartitionLeases> wanted, long now) {
        for (PartitionLeases leases : partitions) {
            Map<String, BitSet> free = leases.freeSlots();
            if (!free.isEmpty() && wanted.test(leases)) {
                free.forEach((taker, slots) -> Optional.ofNullable(holders.get(taker))
                        .filter(KnownHolder::takesSlots)
                        .or(() -> holders.haveAnswered(now) ? leastLoaded(leases, slots) : Optional.empty())
                        .filter(holder -> holder.unacknowledged < MAX_UNACKNOWLEDGED)
                        .ifPresent(holder -> {
                            holder.unacknowledged += leases.weightOf(slots);
                            leases.grant(slots, holder.id, epoch);
                        }));
            }
        }
    }

    /** A few slots are not worth another reader of their partition. */
    private Optional<KnownHolder> leastLoaded(PartitionLeases leases, BitSet slots) {
        Map<String, Integer> held = new HashMap<>();
        partitions.forEach(each ->
                each.holders().forEach(id -> held.merge(id, each.slotsOf(id).cardinality(), Integer::sum)));
        boolean few = slots.cardinality() < Slots.COUNT / 4;
        return holders.taking().stream()
                .min(Comparator.<KnownHolder, Boolean>comparing(
                                holder -> few && !leases.holders().contains(holder.id))
                        .thenComparingDouble(holder -> (held.getOrDefault(holder.id, 0) + slots.cardinality())
                                / (Math.max(1, holder.cores()) * holder.speed())));
    }
}
