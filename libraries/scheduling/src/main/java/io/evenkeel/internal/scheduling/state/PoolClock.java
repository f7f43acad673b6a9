package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.schemas.Checkpoint;
import java.util.function.LongSupplier;

/**
 * The pool's own time, which passes only while a gateway is active. Each checkpoint carries it to the next gateway, so
 * back-off and retention depend on no machine's wall clock.
 */
public final class PoolClock {
    private final long offset;
    private final LongSupplier wall;
    private final long termBeganAt;
    private long now;

    public PoolClock(PoolState state, LongSupplier wall, long processNow) {
        this.wall = wall;
        termBeganAt = wall.getAsLong();
        now = state.checkpoint().map(Checkpoint::getClockMs).orElse(0L);
        offset = now - processNow;
    }

    public void advanceTo(long processNow) {
        now = processNow + offset;
    }

    public long now() {
        return now;
    }

    /** Milliseconds since 1970, for display and for the instants that users give. */
    public long wall() {
        return wall.getAsLong();
    }

    /**
     * When that happened which a record with this timestamp tells of. The gateway trusts its own clock, unless the
     * record has waited for it since before its term began.
     */
    public long wallOf(long timestampMs) {
        return timestampMs > 0 && timestampMs < termBeganAt ? timestampMs : wall();
    }
}
