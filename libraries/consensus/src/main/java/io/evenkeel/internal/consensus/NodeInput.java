package io.evenkeel.internal.consensus;

/**
 * What one node brings to a step, in CPU-milliseconds of a reference core.
 *
 * @param capacity the work it can do in one horizon (the paper's π)
 * @param occupied the part of that already spoken for (u); it may exceed the capacity
 * @param arrivals the new work that arrived here (ρ)
 */
public record NodeInput(long capacity, long occupied, long arrivals) {
    public NodeInput {
        if (capacity < 0 || occupied < 0 || arrivals < 0) {
            throw new IllegalArgumentException("work cannot be negative: capacity %d, occupied %d, arrivals %d"
                    .formatted(capacity, occupied, arrivals));
        }
    }

    /** A node without room can only relay: no level gives it work. */
    boolean hasRoom() {
        return occupied < capacity;
    }

    /** The occupied share in parts per resolution, rounded up. Defined only for a node with room. */
    long occupancy(long resolution) {
        return Quantities.ceilDiv(Math.multiplyExact(occupied, resolution), capacity);
    }

    /** Returns the work that brings this node up to the level (w* in the paper's step 7). */
    long workloadAt(long level, long resolution) {
        return Math.max(0, Quantities.ceilDiv(Math.multiplyExact(level, capacity), resolution) - occupied);
    }
}
