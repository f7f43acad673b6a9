package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.schemas.OpenLine;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The records of one key that have not ended. It holds the first of them in memory. Once it is <i>parked</i> it only
 * counts the rest, and remembers the offset from which they must be read again.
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
        RUNNING
    }

    static final long NEVER = Long.MIN_VALUE;

    private static final long NOT_PARKED = -1;

    final int id;
    final HeldSlot<R> slot;
    State state = State.IDLE;
    long readySince;

    /** With fractions of a millisecond, which a high rate needs. */
    double restUntil = Double.NEGATIVE_INFINITY;

    /** When its first record first started, or was inherited after a failure. */
    long triedSince = NEVER;

    /** Whether the last attempt that it has counted is yet to start. */
    boolean announced;

    /** Whether it takes its parked records from the fetch in hand. */
    boolean loading;

    private final Deque<Fetch.Item<R>> held = new ArrayDeque<>(1);
    private long bytes;
    private long parkedAt = NOT_PARKED;
    private long parkedRecords;
    private int attempts;

    /** Compaction may remove the record that the attempts were at. */
    private long attemptsAt;

    Line(int id, HeldSlot<R> slot) {
        this.id = id;
        this.slot = slot;
    }

    /** As an earlier holder left it. */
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

    /** Of the records in memory. */
    long bytes() {
        return bytes;
    }

    long records() {
        return held.size() + parkedRecords;
    }

    /** That of its first record, or else the next that it could have. */
    long offset() {
        return !held.isEmpty() ? first().offset() : isParked() ? parkedAt : slot.next;
    }

    boolean isParked() {
        return parkedAt != NOT_PARKED;
    }

    long parkedAt() {
        return parkedAt;
    }

    /** Whether it is parked, is not resting, and has no more than these bytes or one record in memory. */
    boolean isShortOf(long wanted) {
        return isParked() && state != State.RESTING && (bytes < wanted || held.size() <= 1);
    }

    /** Those that have begun at its first record. */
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

    /** It has been shown all its records below this offset. */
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

    /** Parks what is beyond these bytes, but not a first record that is about to run. */
    void trimTo(long keep) {
        while (bytes > keep && held.size() > (state == State.RESTING ? 0 : 1)) {
            Fetch.Item<R> last = held.removeLast();
            bytes -= last.bytes();
            parkedAt = last.offset();
            parkedRecords++;
        }
    }

    OpenLine toProgress(long now) {
        return new OpenLine(id, offset(), records(), attempts(), (long) Math.max(0, restUntil - now));
    }

    private void hold(Fetch.Item<R> item) {
        held.add(item);
        bytes += item.bytes();
    }
}
