package io.evenkeel.node;

/**
 * A server's capacity and occupied work over one horizon, in CPU-milliseconds of a reference core.
 *
 * @param capacity the work that it can do: cores × speed × horizon. With 0 it gets no work, and only relays
 * @param occupied the work that it already has, running or promised; this may exceed the capacity
 */
public record Load(long capacity, long occupied) {
    public Load {
        if (capacity < 0 || occupied < 0) {
            throw new IllegalArgumentException(
                    "a load cannot be negative: capacity %d, occupied %d".formatted(capacity, occupied));
        }
    }
}
