package io.evenkeel.internal.jobs.feeds;

import static java.util.stream.Collectors.groupingBy;

import io.evenkeel.internal.schemas.OpenLine;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.SlotRun;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Says which records of one slot have ended. Every record below the offset {@code next} has ended, except in the open
 * lines: in each of those, the records from the line's own offset on have not. The records of a line end in order, so
 * this stays small however many wait behind a stuck key. The fields are described in {@link SlotRun}.
 */
public record SlotProgress(
        long epoch, long next, int leaderEpoch, boolean suspect, boolean released, List<OpenLine> lines) {
    public static final int NO_LEADER_EPOCH = -1;

    /** Returns the progress of a slot that has never been leased, and starts at this offset. */
    public static SlotProgress at(long offset) {
        return new SlotProgress(0, offset, NO_LEADER_EPOCH, false, false, List.of());
    }

    /** The offset below which every record has ended. */
    public long floor() {
        long floor = next;
        for (OpenLine line : lines) {
            floor = Math.min(floor, line.getOffset());
        }
        return floor;
    }

    /**
     * Returns this progress clamped to a range of offsets: all records below {@code low} have ended, and none from
     * {@code high} on has.
     */
    public SlotProgress within(long low, long high) {
        if (low <= floor() && next <= high) {
            return this;
        }
        long bounded = Math.max(low, Math.min(high, next));
        List<OpenLine> open = lines.stream()
                .map(line ->
                        line.getOffset() >= low ? line : new OpenLine(line.getLine(), low, line.getRecords(), 0, 0L))
                .filter(line -> line.getOffset() < bounded)
                .toList();
        return new SlotProgress(
                epoch, bounded, bounded == next ? leaderEpoch : NO_LEADER_EPOCH, suspect, released, open);
    }

    public SlotProgress leasedUnder(long newEpoch) {
        return new SlotProgress(newEpoch, next, leaderEpoch, suspect, false, lines);
    }

    /**
     * Returns the progress of a slot whose holder was lost without releasing it. The slot is marked as suspect, since
     * one of its records may have killed the node.
     */
    public SlotProgress orphaned() {
        return new SlotProgress(epoch, next, leaderEpoch, true, false, lines);
    }

    /**
     * Packs the progress of a partition's slots, merging adjacent slots with the same state into runs. The function
     * gives each slot's progress, or null to leave the slot out.
     */
    public static PartitionProgress pack(int partition, IntFunction<@Nullable SlotProgress> slots) {
        List<SlotRun> runs = new ArrayList<>();
        List<OpenLine> lines = new ArrayList<>();
        SlotRun run = null;
        for (int slot = 0; slot < Slots.COUNT; slot++) {
            SlotProgress own = slots.apply(slot);
            if (own == null) {
                run = null;
                continue;
            }
            lines.addAll(own.lines);
            if (run != null && own.continues(run)) {
                run.setCount(run.getCount() + 1);
            } else {
                run = new SlotRun(slot, 1, own.epoch, own.next, own.leaderEpoch, own.suspect, own.released);
                runs.add(run);
            }
        }
        return new PartitionProgress(partition, runs, lines);
    }

    /** Unpacks a partition's progress into a map by slot. Slot numbers outside the valid range are ignored. */
    public static SortedMap<Integer, SlotProgress> unpack(PartitionProgress progress) {
        Map<Integer, List<OpenLine>> lines =
                progress.getLines().stream().collect(groupingBy(line -> Slots.slotOf(line.getLine())));
        SortedMap<Integer, SlotProgress> slots = new TreeMap<>();
        for (SlotRun run : progress.getRuns()) {
            long end = Math.min(Slots.COUNT, (long) run.getFirst() + run.getCount());
            for (int slot = Math.max(0, run.getFirst()); slot < end; slot++) {
                slots.put(
                        slot,
                        new SlotProgress(
                                run.getEpoch(),
                                run.getNext(),
                                run.getLeaderEpoch(),
                                run.getSuspect(),
                                run.getReleased(),
                                lines.getOrDefault(slot, List.of())));
            }
        }
        return slots;
    }

    private boolean continues(SlotRun run) {
        return epoch == run.getEpoch()
                && next == run.getNext()
                && leaderEpoch == run.getLeaderEpoch()
                && suspect == run.getSuspect()
                && released == run.getReleased();
    }
}
