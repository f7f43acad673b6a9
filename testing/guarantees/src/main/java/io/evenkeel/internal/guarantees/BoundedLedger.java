package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;

/** Guarantee 13: what the ledger says of jobs fits in the memory of the gateway that wrote it. */
public final class BoundedLedger {
    private final long limit;
    private final Map<String, Long> bytesByKey = new HashMap<>();
    private long bytes;

    public BoundedLedger(long limit) {
        this.limit = limit;
    }

    /** The key's entry now takes this much of a heap; 0 once it has been deleted. */
    public void written(String key, long size) {
        Long before = size == 0 ? bytesByKey.remove(key) : bytesByKey.put(key, size);
        bytes += size - (before == null ? 0 : before);
    }

    /** Ask at the end of each transaction. */
    public void check() {
        if (bytes > limit) {
            throw new Violation("Bounded memory", "the ledger needs %d bytes, beyond %d".formatted(bytes, limit));
        }
    }
}
