package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.SlotMove;
import java.util.BitSet;

/** Slots of one partition that are to go from one holder to another. See {@link SlotMove}. */
record Move(
        PartitionLeases partition, BitSet slots, KnownHolder giver, KnownHolder taker, long work, boolean gathering) {
    SlotMove toRecord() {
        return new SlotMove(partition.index, Slots.toBytes(slots), giver.node, taker.node, work, gathering);
    }
}
