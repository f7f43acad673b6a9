package io.evenkeel.internal.executor.slots;

import java.util.Collection;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;

/** All open lines of one holder: which are ready, which are resting, and the memory that their records take. */
final class Lines<R> {
    /**
     * The number of ready lines at which reading stops. It keeps any node's cores busy, and reading further ahead would
     * only make each commit larger.
     */
    private static final int ENOUGH_READY = 2048;

    static final int MAX_OPEN = 16_384;

    private static final long TRIM_PERIOD_MS = 250;

    private final ReadyLines<R> ready;
    private final Queue<Line<R>> resting = new PriorityQueue<>(Comparator.comparingDouble(line -> line.restUntil));
    private final int enoughReady;
    private long maxBytes;
    private long bytes;
    private int count;

    /** The bytes that each line may keep while memory is short. */
    private long share;

    private long freedBytes;
    private long nextTrimAt;

    Lines(ReadyLines<R> ready, int cores, long maxBytes, long now) {
        this.ready = ready;
        enoughReady = Math.max(ENOUGH_READY, 2 * cores);
        nextTrimAt = now;
        setMemory(maxBytes);
    }

    void setMemory(long limit) {
        maxBytes = limit;
        share = limit / 2 / Math.max(1, count);
    }

    int count() {
        return count;
    }

    long bytes() {
        return bytes;
    }

    long shareOfMemory() {
        return share;
    }

    boolean hasMemory() {
        return bytes < maxBytes;
    }

    boolean areTooMany() {
        return count >= MAX_OPEN;
    }

    /** Whether records that have never been read are wanted. */
    boolean takeMore() {
        return hasMemory() && !areTooMany() && ready.size() < enoughReady;
    }

    Line<R> open(Line<R> line) {
        line.slot.lines.put(line.id, line);
        count++;
        if (line.isParked()) {
            line.slot.partition.parked.add(line);
        }
        return line;
    }

    void onHeld(Line<R> line, Fetch.Item<R> item, long now) {
        bytes += item.bytes();
        wake(line, now);
    }

    Fetch.Item<R> endFirst(Line<R> line) {
        return onEnded(line.removeFirst());
    }

    /** Ends the oldest record that the line has handed out. */
    void endHandedOut(Line<R> line) {
        onEnded(line.removeHandedOut());
    }

    /** An idle line may have something to do now. */
    void wake(Line<R> line, long now) {
        if (line.state == Line.State.IDLE) {
            requeue(line, now);
        }
    }

    /**
     * Puts a line that is in no queue into the ready or the resting queue, or leaves it idle. A line with no records
     * and no rest left is closed.
     */
    void requeue(Line<R> line, long now) {
        line.state = Line.State.IDLE;
        if (line.restUntil > now) {
            line.state = Line.State.RESTING;
            resting.add(line);
        } else if (!line.hasRecordInMemory() && !line.isParked()) {
            line.slot.lines.remove(line.id);
            count--;
        } else if (line.hasRecordInMemory() && !line.slot.revoked) {
            line.state = Line.State.READY;
            line.readySince = now;
            ready.add(line);
        }
    }

    /** Ends a line's rest at once. */
    void endRestNow(Line<R> line, long now) {
        line.restUntil = now;
        if (line.state == Line.State.RESTING) {
            resting.remove(line);
            requeue(line, now);
        }
    }

    void endRests(long now) {
        while (!resting.isEmpty() && resting.element().restUntil <= now) {
            requeue(resting.remove(), now);
        }
    }

    /** Forgets the lines of slots that have been released. */
    void close(Set<HeldSlot<R>> slots) {
        for (HeldSlot<R> slot : slots) {
            count -= slot.lines.size();
            slot.lines.values().forEach(line -> bytes -= line.bytes());
        }
        ready.removeIf(line -> slots.contains(line.slot));
        resting.removeIf(line -> slots.contains(line.slot));
    }

    /** Removes the lines of revoked slots from the ready queue. */
    void haltRevoked() {
        ready.removeIf(line -> {
            line.state = line.slot.revoked ? Line.State.IDLE : line.state;
            return line.slot.revoked;
        });
    }

    /**
     * Parks the tails of long lines when memory is nearly full and is freed slowly, since they keep later keys from
     * being read. Each line keeps {@code maxBytes ÷ 2 ÷ lines}. While memory is freed quickly no key waits long, so
     * nothing is parked, which saves reading records twice.
     */
    void trim(Collection<HeldPartition<R>> partitions, long now) {
        if (now < nextTrimAt) {
            return;
        }
        setMemory(maxBytes);
        if (bytes >= maxBytes / 4 * 3 && freedBytes < maxBytes / 2) {
            partitions.forEach(partition ->
                    partition.slots.values().forEach(slot -> slot.lines.values().forEach(this::trim)));
        }
        freedBytes = 0;
        nextTrimAt = now + TRIM_PERIOD_MS;
    }

    private Fetch.Item<R> onEnded(Fetch.Item<R> item) {
        bytes -= item.bytes();
        freedBytes += item.bytes();
        return item;
    }

    private void trim(Line<R> line) {
        bytes -= line.bytes();
        line.trimTo(share);
        bytes += line.bytes();
        if (line.isParked()) {
            line.slot.partition.parked.add(line);
        }
    }
}
