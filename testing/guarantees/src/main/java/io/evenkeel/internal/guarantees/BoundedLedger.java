package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;

/** Guarantee 13: the ledger's entries for jobs fit in the memory of the gateway that wrote them. */
public final class BoundedLedger {
    private final long limit;
    private final Map<String, Long> bytesByKey = new HashMap<>();
    private long bytes;

    public BoundedLedger(long limit) {
        this.limit = limit;
    }

    /** Records that the key's entry now takes {@code size} bytes of heap. A size of 0 means that it was deleted. */
    public void written(String key, long size) {
        Long before = size == 0 ? bytesByKey.remove(key) : bytesByKey.put(key, size);
        bytes += size - (before == null ? 0 : before);
    }

    /** Checks the total against the limit. Call it at the end of each transaction. */
    public void check() {
        if (bytes > limit) {
            throw new Violation("Bounded memory", "the ledger needs %d bytes, beyond %d".formatted(bytes, limit));
        }
    }
}
