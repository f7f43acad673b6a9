package io.evenkeel.internal.scheduling.direct;

import static java.util.Objects.requireNonNull;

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

    private final Tenants tenants;
    private final Collection<PartitionLeases> partitions;
    private final long epoch;

    SlotPlacement(Tenants tenants, Collection<PartitionLeases> partitions, long epoch) {
        this.tenants = tenants;
        this.partitions = partitions;
        this.epoch = epoch;
    }

    void place(Predicate<PartitionLeases> wanted, long now) {
        for (PartitionLeases leases : partitions) {
            Map<String, BitSet> free = leases.freeSlots();
            if (!free.isEmpty() && wanted.test(leases)) {
                free.forEach((taker, slots) -> Optional.ofNullable(tenants.get(taker))
                        .filter(Tenant::takesSlots)
                        .or(() -> tenants.haveAnswered(now) ? leastLoaded(leases, slots) : Optional.empty())
                        .filter(tenant -> tenant.unacknowledged < MAX_UNACKNOWLEDGED)
                        .ifPresent(tenant -> {
                            tenant.unacknowledged += leases.weightOf(slots);
                            leases.grant(slots, tenant.id, epoch);
                        }));
            }
        }
    }

    /** A few slots are not worth another reader of their partition. */
    private Optional<Tenant> leastLoaded(PartitionLeases leases, BitSet slots) {
        Map<String, Integer> held = new HashMap<>();
        partitions.forEach(each ->
                each.holders().forEach(id -> held.merge(id, each.slotsOf(id).cardinality(), Integer::sum)));
        boolean few = slots.cardinality() < Slots.COUNT / 4;
        return tenants.taking().stream()
                .min(Comparator.<Tenant, Boolean>comparing(
                                tenant -> few && !leases.holders().contains(tenant.id))
                        .thenComparingDouble(tenant -> (held.getOrDefault(tenant.id, 0) + slots.cardinality())
                                / (double) Math.max(
                                        1, requireNonNull(tenant.member).capacityPerSecond())));
    }
}
