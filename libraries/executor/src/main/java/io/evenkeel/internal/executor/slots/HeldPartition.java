package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.LogCut;
import io.evenkeel.internal.schemas.PartitionProgress;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The slots that this node holds in one partition. This class routes fetched records to their lines. A fetch says which
 * offsets it covers, and each slot and each parked line takes only the records that continue from its own offset. So
 * fetches may come from either reader, and may overlap or repeat.
 */
final class HeldPartition<R> {
    private static final long NOTHING = Long.MAX_VALUE;

    final int index;
    final Map<Integer, HeldSlot<R>> slots = new TreeMap<>();

    /** The final progress of released slots. Each commit repeats it until the gateway has it. */
    final Map<Integer, SlotProgress> released = new HashMap<>();

    final Set<Line<R>> parked = new LinkedHashSet<>();
    Lease lease;

    /** Where the log was last seen to end. */
    long end;

    /** Set while the log does not have the offsets that it was to read. */
    @Nullable
    LogCut cut;

    /** Why it cannot be read just now. */
    @Nullable
    String problem;

    @Nullable
    PartitionProgress committed;

    /** The time that its records have run for since the load was last measured. */
    long busyMs;

    double load;

    /** The same slots, for the look-up that every fetched record needs. */
    private final List<@Nullable HeldSlot<R>> byIndex = new ArrayList<>(Collections.nCopies(Slots.COUNT, null));

    /**
     * The slot that has been read furthest. This and {@code stragglers}, whether any slot is behind it, are cached
     * values that are valid while {@link #surveyed} is true.
     */
    private @Nullable HeldSlot<R> foremost;

    private boolean stragglers;
    private boolean surveyed;

    private final boolean polled;

    HeldPartition(Lease lease, boolean polled) {
        this.polled = polled;
        index = lease.getGranted().getPartition();
        this.lease = lease;
    }

    void add(HeldSlot<R> slot) {
        slots.put(slot.index, slot);
        byIndex.set(slot.index, slot);
        released.remove(slot.index);
        onSlotsChanged();
    }

    void release(List<HeldSlot<R>> leaving, long now) {
        long frontier = frontier();
        for (HeldSlot<R> slot : leaving) {
            slots.remove(slot.index);
            byIndex.set(slot.index, null);
            slot.lines.values().forEach(parked::remove);
            released.put(slot.index, slot.toProgress(true, frontier, now));
        }
        onSlotsChanged();
    }

    /** Whether an operator has said to give up the record at this offset. */
    boolean isSkipped(long offset) {
        return !lease.getSkips().isEmpty() && lease.getSkips().contains(offset);
    }

    boolean hasFullSlot() {
        return slots.values().stream().anyMatch(slot -> slot.lines.size() >= Slots.MAX_LINES);
    }

    void onSlotsChanged() {
        surveyed = false;
    }

    /** Whether it has, or has had, the slot under this epoch or a later one. */
    boolean knows(int slot, long epoch) {
        SlotProgress gone = released.get(slot);
        return slots.containsKey(slot) || (gone != null && gone.epoch() >= epoch);
    }

    /**
     * Where the head reader should go on: the next offset of the slots that are furthest ahead. Null if nothing is to
     * be read there.
     */
    @Nullable
    Cursor head() {
        HeldSlot<R> first = foremost();
        return first == null || first.next >= lease.getUntil() ? null : cursorAt(first.next, first.leaderEpoch);
    }

    /**
     * The first place from {@code from} on, and behind the head, at which a slot or a parked line waits for records.
     *
     * @param lineBytes a parked line that has this much in memory needs no more records yet
     */
    @Nullable
    Cursor behind(long from, boolean takesNewLines, long lineBytes) {
        HeldSlot<R> first = foremost();
        long offset = NOTHING;
        for (Line<R> line : parked) {
            if (line.parkedAt() >= from && !line.slot.revoked && line.isShortOf(lineBytes)) {
                offset = Math.min(offset, line.parkedAt());
            }
        }
        for (HeldSlot<R> slot : takesNewLines && stragglers ? slots.values() : List.<HeldSlot<R>>of()) {
            if (first != null && slot.next >= from && slot.next < first.next && hasRoom(slot)) {
                offset = Math.min(offset, slot.next);
            }
        }
        return offset == NOTHING || cut != null ? null : cursorAt(offset, SlotProgress.NO_LEADER_EPOCH);
    }

    void take(Fetch<R> fetch, Lines<R> lines, long now) {
        onSlotsChanged();
        long to = Math.min(fetch.to(), lease.getUntil());
        List<Line<R>> loading = new ArrayList<>();
        for (Line<R> line : parked) {
            if (fetch.from() <= line.parkedAt() && !line.slot.revoked && line.isShortOf(lines.shareOfMemory())) {
                line.loading = true;
                loading.add(line);
            }
        }
        BitSet following = new BitSet(Slots.COUNT);
        for (HeldSlot<R> slot : slots.values()) {
            following.set(slot.index, fetch.from() <= slot.next && !slot.revoked && !lines.areTooMany());
        }
        for (Fetch.Item<R> item : fetch.items()) {
            HeldSlot<R> slot = byIndex.get(Slots.slotOf(item.line()));
            if (slot != null && item.offset() < to) {
                route(item, slot, following, lines, now);
            }
        }
        for (HeldSlot<R> slot : slots.values()) {
            if (following.get(slot.index) && slot.next < to) {
                slot.next = to;
                slot.leaderEpoch = to == fetch.to() ? fetch.leaderEpoch() : SlotProgress.NO_LEADER_EPOCH;
            }
        }
        for (Line<R> line : loading) {
            line.onLoaded(Math.min(to, line.slot.next));
            if (!line.isParked()) {
                parked.remove(line);
                lines.wake(line, now);
            }
        }
    }

    /** The number of the partition's offsets that this slot has not read, whichever slots their records are for. */
    long unread(HeldSlot<R> slot) {
        return Math.max(0, Math.min(end, lease.getUntil()) - slot.next);
    }

    /** Whether it has every slot, and so can speak for the whole partition. */
    boolean isWhole() {
        return slots.size() == Slots.COUNT && slots.values().stream().noneMatch(slot -> slot.revoked);
    }

    /**
     * The lowest of the slots' next offsets and of the offsets that {@code place} gives for their lines. Empty if there
     * are no slots.
     */
    OptionalLong lowest(ToLongFunction<Line<R>> place) {
        return slots.values().stream()
                .flatMapToLong(slot -> LongStream.concat(
                        LongStream.of(slot.next), slot.lines.values().stream().mapToLong(place)))
                .min();
    }

    PartitionProgress toProgress(long now) {
        long frontier = frontier();
        return SlotProgress.pack(index, number -> {
            HeldSlot<R> slot = byIndex.get(number);
            return slot == null ? released.get(number) : slot.toProgress(false, frontier, now);
        });
    }

    /**
     * The offset from which progress may call everything unread. Consumers take records in the order of their offsets,
     * and may commit after each one. Leaving out the lines that have only been read ahead keeps those commits small.
     */
    long frontier() {
        long frontier = NOTHING;
        if (polled) {
            long endedBelow = 0;
            for (HeldSlot<R> slot : slots.values()) {
                endedBelow = Math.max(endedBelow, slot.endedBelow);
            }
            for (HeldSlot<R> slot : slots.values()) {
                for (Line<R> line : slot.lines.values()) {
                    long offset = line.offset();
                    frontier = offset >= endedBelow ? Math.min(frontier, offset) : frontier;
                }
            }
        }
        return frontier;
    }

    private void route(Fetch.Item<R> item, HeldSlot<R> slot, BitSet following, Lines<R> lines, long now) {
        Line<R> line = slot.lines.get(item.line());
        if (item.offset() < slot.next) {
            if (line != null && line.reload(item)) {
                lines.onHeld(line, item, now);
            }
        } else if (following.get(slot.index)) {
            if (line == null && slot.lines.size() >= Slots.MAX_LINES) {
                // The slot stays behind here, until some of its lines have ended.
                following.clear(slot.index);
                slot.next = item.offset();
                slot.leaderEpoch = SlotProgress.NO_LEADER_EPOCH;
                return;
            }
            line = line == null ? lines.open(new Line<>(item.line(), slot)) : line;
            if (line.append(item)) {
                lines.onHeld(line, item, now);
            }
        }
    }

    private @Nullable HeldSlot<R> foremost() {
        if (!surveyed) {
            surveyed = true;
            foremost = null;
            stragglers = false;
            for (HeldSlot<R> slot : slots.values()) {
                if (hasRoom(slot)) {
                    stragglers |= foremost != null && slot.next != foremost.next;
                    foremost = foremost == null || slot.next > foremost.next ? slot : foremost;
                } else {
                    // Do not cache the result: nothing signals when a full slot has room again.
                    surveyed = false;
                }
            }
        }
        return cut == null ? foremost : null;
    }

    private static boolean hasRoom(HeldSlot<?> slot) {
        return !slot.revoked && slot.lines.size() < Slots.MAX_LINES;
    }

    private Cursor cursorAt(long offset, int leaderEpoch) {
        return new Cursor(index, lease.getGeneration(), offset, leaderEpoch);
    }
}
