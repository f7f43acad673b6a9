package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.SlotOffer;
import io.evenkeel.schemas.Allocation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Turns the workloads that the nodes agreed on into moves of slots. Each node brought its backlog to the step as its
 * arrivals. A <em>giver</em> is a node whose workload is less than its backlog, and a <em>taker</em> is one whose
 * workload is more. Givers hand the difference to takers, in slots that they have offered. A slot moves only if the
 * taker will then finish sooner than the giver would have.
 */
final class Levelling {
    /** A giver must be at least this far above the level, since a move takes about as long. */
    private static final double MIN_GAIN_MS = 20;

    /**
     * A giver's surplus must also be at least this fraction of its backlog, because the backlog is only an estimate.
     */
    private static final double MIN_GAIN = 0.1;

    /** A holder's backlog beyond its agreed workload, as moves change it. */
    private static final class Balance {
        final KnownHolder holder;
        final Allocation allocation;
        final Set<Integer> newlyRead = new HashSet<>();
        /**
         * How far the holder's running records alone take it above the level. Its waiting records are delayed by this
         * work too.
         */
        final double overrun;

        long surplus;

        Balance(KnownHolder holder, Allocation allocation) {
            this.holder = holder;
            this.allocation = allocation;
            surplus = allocation.getArrivals() - allocation.getWorkload();
            overrun = allocation.getWorkload() > 0
                    ? 0
                    : Math.max(
                            0,
                            allocation.getOccupied()
                                    - (double) allocation.getLevel()
                                            * allocation.getCapacity()
                                            / allocation.getResolution());
        }

        /** How much later than a node at the level this holder would finish, if it were given {@code more} work. */
        double lateMs(long more) {
            return (overrun + surplus + more) * allocation.getHorizonMs() / allocation.getCapacity();
        }

        boolean reads(PartitionLeases partition) {
            return newlyRead.contains(partition.index) || partition.holders().contains(holder.id);
        }
    }

    private final FeedPartitions partitions;
    private final boolean wholePartitions;
    private final long now;
    private final List<Balance> balances = new ArrayList<>();
    private final Map<List<Object>, Move> moves = new LinkedHashMap<>();

    private Levelling(FeedPartitions partitions, boolean wholePartitions, long now) {
        this.wholePartitions = wholePartitions;
        this.now = now;
        this.partitions = partitions;
    }

    /**
     * Returns the moves that level the holders. {@code allocations} is keyed by node id. In a feed that is ordered by
     * partition, one slot has all of a partition's records, and the giver's empty slots move with that slot.
     */
    static List<Move> plan(
            FeedSpec feed,
            List<KnownHolder> holders,
            FeedPartitions partitions,
            Map<String, Allocation> allocations,
            long now) {
        Levelling levelling = new Levelling(partitions, feed.getByPartition(), now);
        for (KnownHolder holder : holders) {
            Allocation allocation = allocations.get(holder.node);
            if (allocation != null && allocation.getCapacity() > 0) {
                levelling.balances.add(new Balance(holder, allocation));
            }
        }
        levelling.balances.stream()
                .filter(giver ->
                        giver.lateMs(0) >= MIN_GAIN_MS && giver.surplus >= MIN_GAIN * giver.allocation.getArrivals())
                .sorted(Comparator.comparingDouble(giver -> -giver.lateMs(0)))
                .toList()
                .forEach(levelling::relieve);
        return List.copyOf(levelling.moves.values());
    }

    /**
     * Moves the giver's offered slots to takers until it has no surplus. The offers are grouped by partition, so a
     * partition moves whole where it can.
     */
    private void relieve(Balance giver) {
        for (SlotOffer offer : giver.holder.offers) {
            PartitionLeases partition = partitions.get(offer.getPartition());
            if (giver.surplus > 0
                    && partition != null
                    && offer.getSlot() >= 0
                    && partition.slotsOf(giver.holder.id).get(offer.getSlot())
                    && !partition.isMoving(offer.getSlot())) {
                takerOf(offer.getWork(), partition, giver).ifPresent(taker -> move(offer, partition, giver, taker));
            }
        }
    }

    /**
     * Chooses the taker that would finish soonest with this work. A taker that already reads the partition is
     * preferred, provided that it is below its workload by at least half of the work.
     */
    private Optional<Balance> takerOf(long work, PartitionLeases partition, Balance giver) {
        return balances.stream()
                .filter(taker ->
                        taker.surplus < 0 && !taker.holder.isSettling(now) && taker.lateMs(work) < giver.lateMs(0))
                .min(Comparator.<Balance, Boolean>comparing(
                                taker -> !taker.reads(partition) || -taker.surplus < work / 2)
                        .thenComparingDouble(taker -> taker.lateMs(work)));
    }

    private void move(SlotOffer offer, PartitionLeases partition, Balance giver, Balance taker) {
        giver.surplus -= offer.getWork();
        taker.surplus += offer.getWork();
        taker.newlyRead.add(partition.index);
        moves.compute(List.of(partition, giver, taker), (unused, before) -> {
            BitSet slots = before == null ? new BitSet() : before.slots();
            slots.set(offer.getSlot());
            if (wholePartitions) {
                slots.or(partition.slotsOf(giver.holder.id));
            }
            return new Move(
                    partition,
                    slots,
                    giver.holder,
                    taker.holder,
                    (before == null ? 0 : before.work()) + offer.getWork(),
                    false);
        });
    }
}
