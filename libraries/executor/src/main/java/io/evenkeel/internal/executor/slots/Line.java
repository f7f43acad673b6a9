package io.evenkeel.internal.executor.slots;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.schemas.OpenLine;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The records of one key that have not ended. The line holds the earliest of them in memory. When memory is short the
 * line is <i>parked</i>: it only counts its later records, and remembers the offset from which they must be read again.
 */
final class Line<R> {
    enum State {
        /** It has no record in memory, or its slot is revoked. */
        IDLE,
        READY,
        /** It waits after a failure, or for the rate of its key. */
        RESTING,
        /** Its next attempt is being counted in a commit, before it starts. */
        ANNOUNCING,
        /** A handler runs its first record, or a consumer has claimed it. */
        RUNNING
    }

    static final long NEVER = Long.MIN_VALUE;

    private static final long NOT_PARKED = -1;

    final int id;
    final HeldSlot<R> slot;
    State state = State.IDLE;
    long readySince;

    /** When the line's rest ends. It has fractions of a millisecond, which a high rate per key needs. */
    double restUntil = Double.NEGATIVE_INFINITY;

    /** When its first record first started, or was inherited after a failure. */
    long triedSince = NEVER;

    /** Whether the next attempt has already been counted for a commit, and has not started yet. */
    boolean announced;

    /** How many of its records are in a consumer's claim, committed or not. */
    int claimed;
    /** Whether it takes its parked records from the fetch in hand. */
    boolean loading;

    private final Deque<Fetch.Item<R>> held = new ArrayDeque<>(1);
    /**
     * The records before those in {@code held}, which a consumer has been handed and has not committed. Null until one
     * is handed out.
     */
    private @Nullable Deque<Fetch.Item<R>> handedOut;

    private long bytes;
    private long parkedAt = NOT_PARKED;
    private long parkedRecords;
    private int attempts;

    /**
     * The offset of the record that {@code attempts} counts for. It is kept because compaction may remove that record.
     */
    private long attemptsAt;

    Line(int id, HeldSlot<R> slot) {
        this.id = id;
        this.slot = slot;
    }

    /** Restores a line from the progress that an earlier holder committed. */
    Line(OpenLine open, HeldSlot<R> slot, long now) {
        this(open.getLine(), slot);
        if (open.getOffset() < slot.next) {
            parkedAt = open.getOffset();
            parkedRecords = open.getRecords();
        }
        attempts = open.getAttempts();
        attemptsAt = open.getOffset();
        triedSince = attempts > 0 ? now : NEVER;
        restUntil = (double) now + open.getRestMs();
    }

    boolean hasRecordInMemory() {
        return !held.isEmpty();
    }

    Fetch.Item<R> first() {
        return held.element();
    }

    /** The size of the records in memory that have not been handed out. */
    long bytes() {
        return bytes;
    }

    long records() {
        return held.size() + parkedRecords + (handedOut == null ? 0 : handedOut.size());
    }

    /** The number of records that have not started, parked ones included. */
    long waiting() {
        return held.size() + parkedRecords - (state == State.RUNNING && handedOut == null ? 1 : 0);
    }

    boolean hasHandedOut() {
        return handedOut != null && !handedOut.isEmpty();
    }

    /** The offset of the line's first record that has not ended, or the slot's next offset if there is none. */
    long offset() {
        return handedOut != null && !handedOut.isEmpty() ? handedOut.element().offset() : waitingFrom();
    }

    /** Like {@link #offset}, but ignores the records that have been handed out. */
    long waitingFrom() {
        return !held.isEmpty() ? first().offset() : isParked() ? parkedAt : slot.next;
    }

    boolean isParked() {
        return parkedAt != NOT_PARKED;
    }

    long parkedAt() {
        return parkedAt;
    }

    /**
     * Whether the line should load parked records: it is parked, is not resting, and has fewer than {@code wanted}
     * bytes or at most one record in memory.
     */
    boolean isShortOf(long wanted) {
        return isParked() && state != State.RESTING && (bytes < wanted || held.size() <= 1);
    }

    /** The number of attempts that have been counted for the line's first record. */
    int attempts() {
        return attemptsAt == offset() ? attempts : 0;
    }

    void countAttempts(int change) {
        attempts = attempts() + change;
        attemptsAt = offset();
    }

    /** Takes a record that its slot has not seen before. Returns whether it keeps it in memory. */
    boolean append(Fetch.Item<R> item) {
        if (isParked() && !loading) {
            parkedRecords++;
            return false;
        }
        hold(item);
        return true;
    }

    /** Takes a record that its slot has seen before. Returns whether it keeps it in memory. */
    boolean reload(Fetch.Item<R> item) {
        if (!loading || item.offset() < parkedAt) {
            return false;
        }
        parkedRecords = Math.max(0, parkedRecords - 1);
        hold(item);
        return true;
    }

    /** Ends a load of parked records that covered all offsets below {@code upTo}. */
    void onLoaded(long upTo) {
        loading = false;
        parkedAt = Math.max(parkedAt, upTo);
        if (parkedAt >= slot.next) {
            parkedAt = NOT_PARKED;
            parkedRecords = 0;
        }
    }

    Fetch.Item<R> removeFirst() {
        triedSince = NEVER;
        announced = false;
        Fetch.Item<R> item = held.remove();
        bytes -= item.bytes();
        return item;
    }

    Fetch.Item<R> handOut() {
        Fetch.Item<R> item = removeFirst();
        handedOut = handedOut == null ? new ArrayDeque<>(1) : handedOut;
        handedOut.add(item);
        return item;
    }

    Fetch.Item<R> removeHandedOut() {
        return requireNonNull(handedOut).remove();
    }

    /** The records that it has handed out are due again. */
    void takeBack() {
        while (handedOut != null && !handedOut.isEmpty()) {
            held.push(handedOut.removeLast());
            bytes += first().bytes();
        }
    }

    /** Parks what is beyond these bytes, but not a first record that is about to run. */
    void trimTo(long keep) {
        while (bytes > keep && held.size() > (state == State.RESTING ? 0 : 1)) {
            Fetch.Item<R> last = held.removeLast();
            bytes -= last.bytes();
            parkedAt = last.offset();
            parkedRecords++;
        }
    }

    /** The line's progress, which counts only its records below {@code next}, as far as their offsets are known. */
    OpenLine toProgress(long next, long now) {
        long records = next >= slot.next
                ? records()
                : below(next, handedOut) + below(next, held) + (parkedAt < next ? parkedRecords : 0);
        return new OpenLine(id, offset(), records, attempts(), (long) Math.max(0, restUntil - now));
    }

    private long below(long offset, @Nullable Deque<Fetch.Item<R>> items) {
        return items == null
                ? 0
                : items.stream().takeWhile(item -> item.offset() < offset).count();
    }

    private void hold(Fetch.Item<R> item) {
        held.add(item);
        bytes += item.bytes();
    }
}
