package io.evenkeel.internal.scheduling.direct;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.HeldSlots;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.SlotBounds;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Who holds each slot of one partition, and the last that was heard of its progress. A slot has one holder at most, and
 * gets another only once it has been released or its holder has been fenced. Progress that is reported for a slot is
 * accepted only if it carries the epoch of the slot's current lease.
 */
final class PartitionLeases {
    static final long NO_END = Long.MAX_VALUE;

    private static final long UNKNOWN = -1;

    private record Bounds(long low, long high) {}

    private record Seat(int number, BitSet slots) {}

    final int index;

    /** No record is to run from this offset on. This field and the next are stored in the {@link LeaseEntry}. */
    long until = NO_END;

    boolean overridesGroup;

    /**
     * Whether the next transaction must write this partition to the ledger. {@code advanced} means that progress has
     * moved, which can be written later.
     */
    boolean changed;

    boolean advanced;

    private final List<SlotProgress> progress;
    private final Map<String, Seat> seats = new TreeMap<>();
    private final BitSet free = new BitSet();
    private final Map<Integer, Bounds> bounds = new HashMap<>();

    /**
     * For each recalled slot, the holder that is to get it. This is not durable: under a new gateway the slot stays
     * where it is, or goes elsewhere.
     */
    private final Map<Integer, String> takers = new HashMap<>();

    private int generation;

    /**
     * Caches {@link #floor()}, which is needed after every commit of the ledger but changes only about once a second.
     */
    private long floor = UNKNOWN;

    PartitionLeases(int index, long start, int generation) {
        this.index = index;
        this.generation = generation;
        progress = new ArrayList<>(Collections.nCopies(Slots.COUNT, SlotProgress.at(start)));
        free.set(0, Slots.COUNT);
        changed = true;
    }

    PartitionLeases(LeaseEntry entry) {
        this(entry.getProgress().getPartition(), 0, entry.getGeneration());
        SlotProgress.unpack(entry.getProgress()).forEach(progress::set);
        for (HeldSlots held : entry.getHeld()) {
            seats.put(held.getHolder(), new Seat(held.getSeat(), Slots.fromBytes(held.getSlots())));
            free.andNot(slotsOf(held.getHolder()));
        }
        entry.getBounds()
                .forEach(some -> Slots.fromBytes(some.getSlots()).stream()
                        .forEach(slot -> bounds.put(slot, new Bounds(some.getLow(), some.getHigh()))));
        until = entry.getUntil();
        overridesGroup = entry.getOverridesGroup();
        changed = false;
    }

    int generation() {
        return generation;
    }

    Set<String> holders() {
        return Collections.unmodifiableSet(seats.keySet());
    }

    /** Returns the holder's slots. The caller must not change the set. */
    BitSet slotsOf(String holder) {
        Seat seat = seats.get(holder);
        return seat == null ? new BitSet() : seat.slots();
    }

    int seatOf(String holder) {
        return requireNonNull(seats.get(holder)).number();
    }

    /** The slots that nobody holds, by who is to have them. The key is empty for those that are meant for nobody. */
    Map<String, BitSet> freeSlots() {
        Map<String, BitSet> byTaker = new TreeMap<>();
        free.stream()
                .forEach(slot -> byTaker.computeIfAbsent(takers.getOrDefault(slot, ""), unused -> new BitSet())
                        .set(slot));
        return byTaker;
    }

    boolean isMoving(int slot) {
        return takers.containsKey(slot);
    }

    boolean anyMoves() {
        return !takers.isEmpty();
    }

    /** The offset below which all records have ended. */
    long floor() {
        if (floor == UNKNOWN) {
            floor = progress.stream().mapToLong(SlotProgress::floor).min().orElseThrow();
        }
        return floor;
    }

    /** The offset from which no record has ended. */
    long ceiling() {
        return progress.stream().mapToLong(SlotProgress::next).max().orElseThrow();
    }

    void grant(BitSet slots, String holder, long epoch) {
        Set<Integer> taken = seats.values().stream().map(Seat::number).collect(toSet());
        int number = IntStream.iterate(0, next -> next + 1)
                .filter(seat -> !taken.contains(seat))
                .findFirst()
                .orElseThrow();
        seats.computeIfAbsent(holder, unused -> new Seat(number, new BitSet()))
                .slots()
                .or(slots);
        free.andNot(slots);
        slots.stream().forEach(slot -> {
            progress.set(slot, progress.get(slot).leasedUnder(epoch));
            takers.remove(slot);
        });
        changed = true;
    }

    void recall(BitSet slots, String taker) {
        slots.stream().forEach(slot -> takers.put(slot, taker));
    }

    /** Takes progress that the holder has committed. Returns whether it released any slot. */
    boolean onProgress(String holder, PartitionProgress news) {
        int before = free.cardinality();
        floor = UNKNOWN;
        SlotProgress.unpack(news).forEach((slot, reported) -> {
            if (slotsOf(holder).get(slot)
                    && reported.epoch() == progress.get(slot).epoch()) {
                Bounds bound = bounds.get(slot);
                SlotProgress next = bound == null ? reported : reported.within(bound.low(), bound.high());
                advanced |= !next.equals(progress.set(slot, next));
                if (reported.released()) {
                    takeBack(holder, slot);
                }
            }
        });
        return free.cardinality() > before;
    }

    /** Frees the slots of a holder that has been fenced. Its last committed progress must already have been applied. */
    void onLost(String holder) {
        for (int slot : slotsOf(holder).stream().toArray()) {
            progress.set(slot, progress.get(slot).orphaned());
            takers.remove(slot);
            takeBack(holder, slot);
        }
    }

    /**
     * Counts all records below {@code low} as ended, and none from {@code high} on. Slots that are leased are revoked,
     * and the same bounds are applied to the progress that their holders report for them.
     */
    void reset(long low, long high) {
        generation += high == NO_END ? 0 : 1;
        until = NO_END;
        floor = UNKNOWN;
        progress.replaceAll(slot -> slot.within(low, high));
        for (int slot = free.nextClearBit(0); slot < Slots.COUNT; slot = free.nextClearBit(slot + 1)) {
            Bounds before = bounds.getOrDefault(slot, new Bounds(0, NO_END));
            bounds.put(
                    slot,
                    new Bounds(
                            Math.max(low, Math.min(high, before.low())), Math.max(low, Math.min(high, before.high()))));
        }
        changed = true;
    }

    /**
     * Builds the holder's lease on this partition. It carries the progress of only those slots that were granted after
     * the epoch {@code acknowledged}, since the holder is known to have the rest.
     */
    Lease leaseOf(String holder, long acknowledged, boolean revokesAll, List<Long> skips) {
        BitSet slots = slotsOf(holder);
        return new Lease(
                seatOf(holder),
                generation,
                until,
                Slots.toBytes(slots),
                Slots.toBytes(among(slots, takers.keySet())),
                Slots.toBytes(revokesAll ? slots : among(slots, bounds.keySet())),
                SlotProgress.pack(
                        index,
                        slot -> slots.get(slot) && progress.get(slot).epoch() > acknowledged
                                ? progress.get(slot)
                                : null),
                skips);
    }

    /** An upper bound on the entries of progress (runs of slots, and open lines) that these slots add to a grant. */
    int weightOf(BitSet slots) {
        return slots.stream().map(slot -> 1 + progress.get(slot).lines().size()).sum();
    }

    LeaseEntry toEntry(String feed) {
        changed = false;
        advanced = false;
        Map<Bounds, BitSet> bounded = new LinkedHashMap<>();
        bounds.forEach((slot, bound) ->
                bounded.computeIfAbsent(bound, unused -> new BitSet()).set(slot));
        return new LeaseEntry(
                feed,
                SlotProgress.pack(index, progress::get),
                seats.entrySet().stream()
                        .map(seat -> new HeldSlots(
                                seat.getKey(),
                                seat.getValue().number(),
                                Slots.toBytes(seat.getValue().slots())))
                        .toList(),
                bounded.entrySet().stream()
                        .map(some -> new SlotBounds(
                                Slots.toBytes(some.getValue()),
                                some.getKey().low(),
                                some.getKey().high()))
                        .toList(),
                generation,
                until,
                overridesGroup);
    }

    private void takeBack(String holder, int slot) {
        slotsOf(holder).clear(slot);
        if (slotsOf(holder).isEmpty()) {
            seats.remove(holder);
        }
        free.set(slot);
        bounds.remove(slot);
        changed = true;
    }

    private static BitSet among(BitSet slots, Set<Integer> chosen) {
        BitSet both = new BitSet();
        chosen.stream().filter(slots::get).forEach(both::set);
        return both;
    }
}
