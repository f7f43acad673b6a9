package io.evenkeel.internal.executor.slots;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Picks the new records of one partition for one poll: the oldest of those whose lines are free, or are the consumer's
 * own. A lone consumer therefore sees a partition in the order of its offsets.
 */
final class Handout<R> {
    private final Claim<R> claim;
    private final Queue<Line<R>> own =
            new PriorityQueue<>(Comparator.comparingLong(line -> line.first().offset()));
    private final Iterator<Line<R>> free;

    private @Nullable Line<R> nextFree;
    private int newLines;

    Handout(Claim<R> claim, NavigableMap<Long, Line<R>> ready, long now) {
        this.claim = claim;
        long lowest = ready.isEmpty() ? Long.MAX_VALUE : ready.firstKey();
        for (Line<R> line : claim.lines) {
            lowest = goesOn(line) ? Math.min(lowest, line.first().offset()) : lowest;
        }
        long floor = claim.floor(lowest, now);
        for (Line<R> line : claim.lines) {
            if (goesOn(line) && line.first().offset() > floor) {
                own.add(line);
            }
        }
        free = ready.tailMap(floor, false).values().iterator();
        nextFree = free.hasNext() ? free.next() : null;
    }

    boolean isEmpty() {
        return nextFree == null && own.isEmpty();
    }

    /** How many lines it has taken from the ready ones. */
    int newLines() {
        return newLines;
    }

    /** It claims no more than {@code maxLines} free lines, so that the other consumers have keys to work on too. */
    List<R> take(int maxRecords, int maxLines) {
        List<R> records = new ArrayList<>();
        while (records.size() < maxRecords) {
            Line<R> line = oldest(newLines < maxLines);
            if (line == null) {
                break;
            }
            records.add(claim.handOut(line));
            if (goesOn(line)) {
                own.add(line);
            }
        }
        return records;
    }

    private @Nullable Line<R> oldest(boolean mayClaim) {
        Line<R> line = nextFree;
        if (line == null
                || !mayClaim
                || (!own.isEmpty()
                        && own.element().first().offset() < line.first().offset())) {
            return own.poll();
        }
        free.remove();
        nextFree = free.hasNext() ? free.next() : null;
        newLines++;
        line.state = Line.State.RUNNING;
        line.slot.onStart();
        claim.lines.add(line);
        return line;
    }

    /**
     * Whether the line's next record can be handed out. A record that an operator has skipped cannot: it is given up
     * when its line is free again.
     */
    private static boolean goesOn(Line<?> line) {
        return line.hasRecordInMemory()
                && !line.slot.revoked
                && !line.slot.partition.isSkipped(line.first().offset());
    }
}
