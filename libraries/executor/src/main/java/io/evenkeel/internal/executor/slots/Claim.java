package io.evenkeel.internal.executor.slots;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * The records of one partition that one consumer has been handed and has not committed, in the order in which it got
 * them. For a plain Kafka consumer, the equivalent is the log between the committed offset and the position. A commit
 * ends a prefix of the claim, and a seek moves a cursor within it.
 *
 * <p>Offsets in a claim normally ascend, so a committed offset identifies a prefix. To keep them ascending, a record
 * with a lower offset is held back until the consumer has committed, but only for {@link #PATIENCE_MS}. Once the
 * offsets are out of order, a commit covers only the records that both came before the record that it names and have
 * lower offsets. That is safe however the application computes its offsets.
 */
final class Claim<R> {
    /** How long older records are held back for a commit. It is longer than the usual intervals between commits. */
    static final long PATIENCE_MS = 6000;

    static final long NONE = -1;

    /** A record that has been handed out. */
    static final class Entry<R> {
        final Line<R> line;
        final Fetch.Item<R> item;
        boolean done;

        Entry(Line<R> line) {
            this.line = line;
            item = line.handOut();
        }
    }

    /** The lines that this consumer has claimed. No other consumer gets their records. */
    final List<Line<R>> lines = new ArrayList<>();

    boolean assigned;
    boolean paused;

    private final List<Entry<R>> entries = new ArrayList<>();
    /** Entries from here on are to be delivered again. */
    private int cursor;

    private int done;
    /** The position while the cursor is at the end. */
    private long next = NONE;

    private long highest = NONE;
    private long lastCommit = NONE;
    private long overtakingSince = Line.NEVER;

    boolean isEmpty() {
        return entries.isEmpty();
    }

    int uncommitted() {
        return entries.size() - done;
    }

    /** The heap size of the record that was handed out last. */
    long newestBytes() {
        return entries.get(entries.size() - 1).item.bytes();
    }

    boolean hasRedeliveries() {
        return cursor < entries.size();
    }

    /** Empty until it has had a record, or has been moved. */
    OptionalLong position() {
        long position = hasRedeliveries() ? offsetAt(cursor) : next;
        return position == NONE ? OptionalLong.empty() : OptionalLong.of(position);
    }

    /**
     * Moves the position forward to an offset below which no record waits, past transaction markers and the records of
     * other consumers.
     */
    void advanceTo(long offset) {
        next = Math.max(next, offset);
    }

    /** Whether the offset is beyond the position after the highest record that this consumer has ever been handed. */
    boolean isAhead(long offset) {
        return offset > highest + 1;
    }

    /**
     * The offset above which records may be handed out now, or {@code NONE} for no limit. {@code lowest} is the offset
     * of the oldest record that the consumer could be given.
     */
    long floor(long lowest, long now) {
        if (entries.isEmpty() || lowest >= next) {
            overtakingSince = Line.NEVER;
            return NONE;
        }
        overtakingSince = overtakingSince == Line.NEVER ? now : overtakingSince;
        return now - overtakingSince >= PATIENCE_MS ? NONE : next - 1;
    }

    /** Hands out the first record of one of its lines. The cursor must be at the end. */
    R handOut(Line<R> line) {
        Entry<R> entry = new Entry<>(line);
        overtakingSince = entry.item.offset() < next ? Line.NEVER : overtakingSince;
        line.claimed++;
        entries.add(entry);
        cursor++;
        next = entry.item.offset() + 1;
        highest = Math.max(highest, entry.item.offset());
        return entry.item.record();
    }

    /**
     * Returns records that are due again after a seek. It stops where the offsets go down, since the records of one
     * poll must ascend.
     */
    List<R> redeliver(int limit) {
        List<R> records = new ArrayList<>();
        while (hasRedeliveries() && records.size() < limit && (records.isEmpty() || ascendsAt(cursor))) {
            records.add(entries.get(cursor++).item.record());
        }
        return records;
    }

    /** Ends what a commit of this offset covers. */
    void commit(long offset, Consumer<Entry<R>> onDone) {
        // Many applications repeat every partition's last commit. A repeat must not end newer records.
        int end = offset == lastCommit ? indexOf(offset - 1) + 1 : endOfCommit(offset);
        lastCommit = offset;
        end(end, offset, onDone);
    }

    /** Ends all records that have been delivered. */
    void commitDelivered(Consumer<Entry<R>> onDone) {
        end(cursor, Long.MAX_VALUE, onDone);
        lastCommit = position().orElse(lastCommit);
    }

    /**
     * Moves the cursor, if the offset is at or right after a record of the claim, or is the last commit or the position
     * at the claim's end. For any other offset it returns false and changes nothing.
     */
    boolean seek(long offset) {
        int at = indexOf(offset);
        int after = indexOf(offset - 1) + 1;
        if (at >= 0 || after > 0) {
            cursor = at >= 0 ? at : after;
            return true;
        }
        if (offset == lastCommit && offset != NONE) {
            rewind();
            return true;
        }
        cursor = offset == next ? entries.size() : cursor;
        return offset == next;
    }

    /** All that it has not committed is to be delivered again. */
    void rewind() {
        cursor = 0;
        while (hasRedeliveries() && entries.get(cursor).done) {
            cursor++;
        }
    }

    /**
     * Drops the committed records when the consumer polls again, and returns the lines that have no record left in the
     * claim.
     */
    List<Line<R>> settle() {
        if (done == 0) {
            return List.of();
        }
        int kept = 0;
        int delivered = cursor;
        for (int index = 0; index < entries.size(); index++) {
            Entry<R> entry = entries.get(index);
            if (entry.done && index < delivered) {
                entry.line.claimed--;
                cursor--;
                done--;
            } else {
                entries.set(kept++, entry);
            }
        }
        entries.subList(kept, entries.size()).clear();
        List<Line<R>> free = lines.stream().filter(line -> line.claimed == 0).toList();
        lines.removeIf(line -> line.claimed == 0);
        return free;
    }

    /** Gives back all that it has not committed, and returns all its lines. */
    List<Line<R>> surrender(long position) {
        List<Line<R>> free = List.copyOf(lines);
        for (Line<R> line : free) {
            line.takeBack();
            line.claimed = 0;
        }
        lines.clear();
        entries.clear();
        cursor = 0;
        done = 0;
        next = position;
        return free;
    }

    /** The number of entries that come before the place which the offset names; 0 if it names none. */
    private int endOfCommit(long offset) {
        int after = indexOf(offset - 1) + 1;
        if (after > 0 || offset == next) {
            return after > 0 ? after : entries.size();
        }
        // The offset is that of the first unfinished record, or lies in the gap before it.
        int at = indexOf(offset);
        for (int index = 1; at < 0 && index < entries.size() && ascendsAt(index); index++) {
            at = offsetAt(index) > offset ? index : at;
        }
        return Math.max(0, at);
    }

    private void end(int count, long below, Consumer<Entry<R>> onDone) {
        for (Entry<R> entry : entries.subList(0, count)) {
            if (!entry.done && entry.item.offset() < below) {
                entry.done = true;
                done++;
                onDone.accept(entry);
            }
        }
    }

    private int indexOf(long offset) {
        int index = entries.size() - 1;
        while (index >= 0 && offsetAt(index) != offset) {
            index--;
        }
        return index;
    }

    private boolean ascendsAt(int index) {
        return offsetAt(index) > offsetAt(index - 1);
    }

    private long offsetAt(int index) {
        return entries.get(index).item.offset();
    }
}
