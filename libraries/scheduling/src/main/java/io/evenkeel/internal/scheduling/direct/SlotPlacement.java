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
 * Finds holders for free slots. A slot that a step has moved goes to the holder that the step chose. A partition's
 * other free slots stay together, and go to the holder that will then have the fewest slots per unit of capacity. Later
 * steps correct this by the real load.
 */
final class SlotPlacement {
    /**
     * A holder gets no more slots while it has this many unacknowledged entries of progress, so that a grant fits in
     * one Kafka record.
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

    /**
     * Returns the holder that would have the fewest slots for its capacity. Less than a quarter of a partition goes to
     * a holder that already reads it, if possible, because each further reader fetches the whole partition.
     */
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
