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
 * Which records of one slot have ended: all below {@code next}, except those of each open line from that line's offset
 * on. A line ends its records in order, so this stays small however many wait behind a stuck key. The fields are
 * described in {@link SlotRun}.
 */
public record SlotProgress(
        long epoch, long next, int leaderEpoch, boolean suspect, boolean released, List<OpenLine> lines) {
    public static final int NO_LEADER_EPOCH = -1;

    /** Of a slot that has never been leased. */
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

    /** The records below {@code next} that have not ended. */
    public long openRecords() {
        return lines.stream().mapToLong(OpenLine::getRecords).sum();
    }

    /** The same, but with all records below {@code low} ended, and none from {@code high} on. */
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

    /** Its holder is gone, and never let go of it. */
    public SlotProgress orphaned() {
        return new SlotProgress(epoch, next, leaderEpoch, true, false, lines);
    }

    /** Takes the progress of each slot, or null for one that is to be left out. */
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

    /** By slot. A run that reaches beyond the slots is cut short. */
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
