package io.evenkeel.internal.scheduling.members;

import io.evenkeel.internal.schemas.Heartbeat;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The beacons of one connection of a gateway. A beacon is a record that the gateway writes to the heartbeats topic and
 * reads back, which proves that it has read all heartbeats written before then. Kafka orders records only within a
 * partition, so each beacon is written to every partition, and has come back only once it, or a later beacon, has been
 * read from them all.
 */
public final class Beacons {
    public static final long PERIOD_MS = 500;

    private final String gateway;
    /** For each partition, when the newest beacon that was read from it had been written. */
    private final long[] readUpTo;

    private long allReadUpTo = Long.MIN_VALUE;
    private long nextAt;

    /** {@code gateway} tells these beacons from those of any other gateway or connection. */
    public Beacons(String gateway, int partitions, long now) {
        this.gateway = gateway;
        readUpTo = new long[partitions];
        Arrays.fill(readUpTo, Long.MIN_VALUE);
        nextAt = now;
    }

    /** The beacon that must now be written to every partition, if it is time for one. */
    public Optional<Heartbeat> due(long now) {
        if (now < nextAt) {
            return Optional.empty();
        }
        nextAt = now + PERIOD_MS;
        return Optional.of(new Heartbeat(
                "gateway", gateway, 0L, false, null, now, null, null, null, 0L, List.of(), null, null, ""));
    }

    /** Returns the time up to which all partitions have now been read, if this beacon moved it on. */
    OptionalLong onRead(int partition, Heartbeat beacon) {
        if (!beacon.getIncarnation().equals(gateway)) {
            return OptionalLong.empty();
        }
        readUpTo[partition] = Math.max(readUpTo[partition], beacon.getBeaconMs().orElseThrow());
        long before = allReadUpTo;
        allReadUpTo = Arrays.stream(readUpTo).min().orElseThrow();
        return allReadUpTo > before ? OptionalLong.of(allReadUpTo) : OptionalLong.empty();
    }
}
