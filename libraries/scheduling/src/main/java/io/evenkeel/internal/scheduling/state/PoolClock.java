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
     * The wall time of the event that a record with this timestamp reports. It is the present time on the gateway's own
     * clock, unless the record was written before this term began, in which case it is the record's timestamp.
     */
    public long wallOf(long timestampMs) {
        return timestampMs > 0 && timestampMs < termBeganAt ? timestampMs : wall();
    }
}
