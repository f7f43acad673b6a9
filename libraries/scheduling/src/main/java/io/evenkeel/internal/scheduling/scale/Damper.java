package io.evenkeel.internal.scheduling.scale;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Keeps a wanted size from flapping. The size rises at once. It falls only to the highest need within a window of time,
 * and only if that is a good deal lower. Not thread-safe.
 */
final class Damper {
    /** The size falls only when the need has stayed at or below this fraction of the size for the whole window. */
    private static final double WORTH_FALLING = 0.8;

    private record Need(int cores, long at) {}

    private final long windowMs;
    private final Deque<Need> needs = new ArrayDeque<>();
    private int wanted;

    Damper(long windowMs) {
        this.windowMs = windowMs;
    }

    int next(int need, long now) {
        needs.removeIf(old -> old.cores() <= need || now - old.at() >= windowMs);
        needs.add(new Need(need, now));
        int highest = needs.element().cores();
        if (highest > wanted || highest <= WORTH_FALLING * wanted) {
            wanted = highest;
        }
        return wanted;
    }
}
