package io.evenkeel.internal.executor.slots;

import org.jspecify.annotations.Nullable;

/** One attempt at the first record of a line. */
public final class Turn<R> {
    /** Why it was interrupted, which overrules whatever its handler then returns. */
    enum Interruption {
        TIMEOUT,
        SKIP,
        SHUTDOWN
    }

    final Line<R> line;
    final long startedAt;

    @Nullable
    Interruption interruption;

    long interruptedAt;

    private final Fetch.Item<R> item;
    private final int number;

    Turn(Line<R> line, long now) {
        this.line = line;
        item = line.first();
        number = line.attempts();
        startedAt = now;
    }

    public R record() {
        return item.record();
    }

    public long startedAt() {
        return startedAt;
    }

    /** The number of the attempt, from 1. */
    public int number() {
        return number;
    }

    /** See {@link Commit.Outcome}. */
    public int generation() {
        return line.slot.generation;
    }
}
