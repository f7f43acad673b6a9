package io.evenkeel.internal.scheduling.state;

/**
 * How many bytes a transaction may grow to, judged by how long the last ones took. A quota or a slow link would
 * otherwise time out a large one, and then the same one again, for good. Each term starts small, since the last may
 * have ended that way.
 */
final class TransactionLimit {
    private static final long MIN_BYTES = 64 << 10;
    private static final long FIRST_BYTES = 512 << 10;
    private static final long MAX_BYTES = 32 << 20;

    /** All that is decided meanwhile waits for the commit, and so do the answers to readers. */
    private static final long TARGET_MS = 1000;

    private final long maxBytes;
    private long bytes = FIRST_BYTES;

    TransactionLimit(long memory) {
        maxBytes = Math.max(FIRST_BYTES, Math.min(MAX_BYTES, memory));
    }

    long bytes() {
        return bytes;
    }

    /** A small transaction says nothing: if it was slow, that was not for its size. */
    void onCommitted(long size, long tookMs) {
        if (tookMs > TARGET_MS && size >= MIN_BYTES) {
            bytes = Math.max(MIN_BYTES, Math.min(bytes, size * TARGET_MS / tookMs));
        } else if (tookMs < TARGET_MS / 2 && size >= bytes / 2) {
            bytes = Math.min(maxBytes, 2 * bytes);
        }
    }
}
