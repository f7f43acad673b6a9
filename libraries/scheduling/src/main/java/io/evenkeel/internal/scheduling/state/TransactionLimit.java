package io.evenkeel.internal.scheduling.state;

/**
 * How many bytes a transaction may grow to, judged by how long the last ones took. Without this limit, a quota or a
 * slow link could make a large transaction time out, and every retry of it too. Each term starts with a small limit,
 * since the previous term may have ended in such a timeout.
 */
final class TransactionLimit {
    private static final long MIN_BYTES = 64 << 10;
    private static final long FIRST_BYTES = 512 << 10;
    private static final long MAX_BYTES = 32 << 20;

    /** The time that a commit should take at most. Later decisions and the answers to readers wait for it. */
    private static final long TARGET_MS = 1000;

    private final long maxBytes;
    private long bytes = FIRST_BYTES;

    TransactionLimit(long memory) {
        maxBytes = Math.max(FIRST_BYTES, Math.min(MAX_BYTES, memory));
    }

    long bytes() {
        return bytes;
    }

    /**
     * Lowers the limit after a slow commit, and doubles it after a fast one that used at least half of it. A small
     * transaction changes nothing, since its size cannot be why it was slow.
     */
    void onCommitted(long size, long tookMs) {
        if (tookMs > TARGET_MS && size >= MIN_BYTES) {
            bytes = Math.max(MIN_BYTES, Math.min(bytes, size * TARGET_MS / tookMs));
        } else if (tookMs < TARGET_MS / 2 && size >= bytes / 2) {
            bytes = Math.min(maxBytes, 2 * bytes);
        }
    }
}
