package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.jobs.feeds.WorkCurve;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.SlotOffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * The records of one direct feed that could start on this node if there were cores, whether they have been read or not.
 *
 * @param work their number times the mean that the node has measured, in CPU-milliseconds of a reference core
 * @param offers the part of that which is in slots that could soon be given away
 */
record Backlog(long work, List<SlotOffer> offers) {
    private static final int MAX_OFFERS = 1024;

    static <R> Backlog of(Holder<R> holder, double speed, long horizonMs, long now) {
        double meanMs = holder.meanMs(now);
        double waiting = 0;
        List<SlotOffer> offers = new ArrayList<>();
        for (HeldPartition<R> partition : holder.partitions.values()) {
            for (HeldSlot<R> slot : partition.slots.values()) {
                double work = slot.revoked ? 0 : waitingMs(slot, holder.feed(), meanMs, horizonMs) * speed;
                waiting += work;
                if (work > 0 && holder.isSoonIdle(slot, meanMs) && offers.size() < MAX_OFFERS) {
                    offers.add(new SlotOffer(partition.index, slot.index, (long) Math.ceil(work)));
                }
            }
        }
        return new Backlog((long) Math.ceil(waiting), offers);
    }

    /**
     * The feed's work by key. Running records count too, and lines that wait for a retry do not. The unread records of
     * a partition are assumed to have the same keys as those that have been read, in the same proportions.
     */
    static <R> WorkCurve curveOf(Collection<HeldPartition<R>> partitions, double meanMs) {
        WorkCurve curve = new WorkCurve();
        for (HeldPartition<R> partition : partitions) {
            double read = 0;
            double unread = 0;
            for (HeldSlot<R> slot : partition.slots.values()) {
                unread += (double) partition.unread(slot) / Slots.COUNT;
                read += slot.lines.values().stream().mapToDouble(Line::records).sum();
            }
            double recordMs = meanMs * (1 + unread / Math.max(1, read));
            partition.slots.values().stream()
                    .flatMap(slot -> slot.lines.values().stream())
                    .filter(line -> line.state != Line.State.RESTING || line.attempts() == 0)
                    .forEach(line -> curve.addKey(line.records() * recordMs));
        }
        return curve;
    }

    /** The work that waits in a slot. A line can use only one core, so it counts for one horizon at most. */
    private static <R> double waitingMs(HeldSlot<R> slot, FeedSpec feed, double meanMs, long horizonMs) {
        // An unread record may be for any slot, unless the whole partition is one line.
        double unread = (double) slot.partition.unread(slot);
        double millis = feed.getByPartition() ? 0 : unread / Slots.COUNT * meanMs;
        for (Line<R> line : slot.lines.values()) {
            if (line.state != Line.State.RESTING) {
                double records = (double) line.waiting() + (feed.getByPartition() ? unread : 0);
                millis += Math.min((double) horizonMs, records * meanMs);
            }
        }
        return millis;
    }
}
