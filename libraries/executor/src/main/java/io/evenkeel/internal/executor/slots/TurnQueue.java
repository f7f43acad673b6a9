package io.evenkeel.internal.executor.slots;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A line that has had its turn goes to the back, so keys are served in turn however many records each has. */
final class TurnQueue<R> implements ReadyLines<R> {
    private final Deque<Line<R>> lines = new ArrayDeque<>();

    @Override
    public void add(Line<R> line) {
        lines.add(line);
    }

    @Override
    public void removeIf(Predicate<Line<R>> condition) {
        lines.removeIf(condition);
    }

    @Override
    public int size() {
        return lines.size();
    }

    /** The line whose turn it is. */
    @Nullable
    Line<R> peek() {
        return lines.peek();
    }

    void pop() {
        lines.remove();
    }

    /**
     * Puts a line at the front, because it has already waited for its turn. A line of a revoked slot becomes idle
     * instead.
     */
    void putFirst(Line<R> line) {
        line.state = line.slot.revoked ? Line.State.IDLE : Line.State.READY;
        if (!line.slot.revoked) {
            lines.push(line);
        }
    }
}
