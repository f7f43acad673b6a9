package io.evenkeel.internal.gateway;

/**
 * How a gateway divides its heap. What these shares leave is for Kafka's buffers, the JVM and headroom for garbage
 * collection.
 *
 * @param jobs the bytes for the backlog and the ended jobs
 * @param requests the bytes for HTTP requests in flight
 */
public record HeapShares(long jobs, long requests) {
    private static final long MIB = 1 << 20;

    /**
     * Divides a heap of this many bytes. Jobs get a smaller fraction of a small heap, because Kafka's buffers do not
     * shrink with the heap.
     */
    public static HeapShares of(long heap) {
        return new HeapShares(
                Math.max(heap / 4, Math.min(heap / 20 * 17, heap - 160 * MIB)),
                Math.min(heap / 4, Math.max(heap / 10, 64 * MIB)));
    }
}
