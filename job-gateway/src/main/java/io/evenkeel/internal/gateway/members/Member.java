package io.evenkeel.internal.gateway.members;

import io.evenkeel.internal.schemas.Heartbeat;

/** A run of a node, as its last heartbeat described it. */
public record Member(String id, String incarnation, long capacityPerSecond) {
    static Member of(Heartbeat heartbeat) {
        return new Member(
                heartbeat.getNode(), heartbeat.getIncarnation(), Math.max(0, heartbeat.getCapacityPerSecond()));
    }
}
