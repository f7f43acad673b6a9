package io.evenkeel.internal.scheduling.members;

import io.evenkeel.internal.schemas.Heartbeat;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;

/**
 * The live nodes, and the live holders of direct feeds.
 *
 * <p>Silence proves nothing about a node unless the gateway is known to be hearing the pool. So the gateway writes
 * {@link Beacons} among the heartbeats, and a node's silence is measured up to the writing of the last beacon that came
 * back. So no silence is counted while Kafka is unreachable, or the gateway is paused or behind.
 */
public final class Membership {

    /** A longer gap between beacons is an outage, after which every node is given time to reconnect. */
    public static final long OUTAGE_MS = 2500;

    /** Even a gap below {@link #OUTAGE_MS} may hide a brief outage, so at most this much of a gap counts as silence. */
    private static final long USUAL_GAP_MS = 2 * Beacons.PERIOD_MS;
    /** Three missed heartbeats. Such a node is left out of steps, long before its lease lapses. */
    private static final long SILENT_MS = 3000;

    /** Long enough to have heard from every node once. */
    private static final long ROLL_CALL_MS = 1400;

    private static final class Presence {
        final long firstHeardAt;
        Member member;
        long heardAt;
        /** When its silence began to count: the time of its last heartbeat, moved later by any gaps in the beacons. */
        long silentFrom;
        /** When its lease began to run. It is like {@code silentFrom}, but an outage starts it afresh. */
        long leaseFrom;

        /**
         * Like {@code leaseFrom}, but only a heartbeat without a fault renews it. A faulty node is alive but of no use.
         */
        long faultFreeAt;

        boolean left;
        boolean reportsSteps;
        /** Whether this incarnation is the one that holds its node's id. */
        boolean incumbent;

        Presence(Member member, long now) {
            this.member = member;
            firstHeardAt = now;
            faultFreeAt = now;
        }
    }

    private final long leaseMs;
    private final Map<String, Presence> byIncarnation = new HashMap<>();

    /** By node id, the incarnation that holds that id. */
    private final SortedMap<String, Presence> incumbents = new TreeMap<>();

    private long listeningSince;

    /** When the last beacon that came back was written. All heartbeats from before then have been read. */
    private long provenUntil;

    private long lastBeaconReadAt;
    /** When the lease began to run for a node that this gateway has not heard. */
    private long unheardLeaseFrom;

    private long revision;

    public Membership(Duration lease, long now) {
        leaseMs = lease.toMillis();
        listeningSince = now;
        unheardLeaseFrom = now;
        provenUntil = now;
        lastBeaconReadAt = now - OUTAGE_MS - 1;
    }

    /** Takes the next record of a partition of the heartbeats. All those of one node's id are in the same partition. */
    public void onRecord(int partition, Heartbeat heartbeat, Beacons own, long now) {
        if (heartbeat.getBeaconMs().isEmpty()) {
            onHeartbeat(heartbeat, now);
        } else {
            own.onRead(partition, heartbeat).ifPresent(writtenAt -> onBeacon(writtenAt, now));
        }
    }

    private void onBeacon(long writtenAt, long now) {
        long excusedMs = now - lastBeaconReadAt - USUAL_GAP_MS;
        if (excusedMs > 0) {
            excuseSilence(excusedMs, now);
        }
        if (!hearsPool(now)) {
            listeningSince = now;
            moveLeases(from -> now);
        } else if (excusedMs > 0) {
            moveLeases(from -> from + excusedMs);
        }
        lastBeaconReadAt = now;
        provenUntil = Math.max(provenUntil, writtenAt);
        revision++;
        if (byIncarnation.values().removeIf(presence -> lapsed(presence.leaseFrom))) {
            incumbents.values().removeIf(presence -> lapsed(presence.leaseFrom));
        }
    }

    private void onHeartbeat(Heartbeat heartbeat, long now) {
        Presence presence = byIncarnation.computeIfAbsent(
                heartbeat.getIncarnation(), unused -> new Presence(Member.of(heartbeat), now));
        presence.member = presence.member.after(heartbeat);
        presence.heardAt = now;
        presence.silentFrom = now;
        presence.leaseFrom = now;
        presence.faultFreeAt = heartbeat.getFault().isEmpty() ? now : presence.faultFreeAt;
        presence.left = heartbeat.getLeaving();
        presence.reportsSteps = heartbeat.getStep() > 0;
        revision += presence.left ? 1 : 0;
        // A direct feed's holder has a lease like a node's, and does not compete for its node's id.
        if (!presence.incumbent && heartbeat.getReport().isEmpty()) {
            Presence holder = incumbents.get(presence.member.id());
            if (holder == null || !isResponsive(holder)) {
                incumbents.put(presence.member.id(), presence);
                presence.incumbent = true;
                if (holder != null) {
                    holder.incumbent = false;
                }
            }
        }
    }

    public long leaseMs() {
        return leaseMs;
    }

    /** While this stays the same, no node has ceased to be responsive. */
    public long revision() {
        return revision;
    }

    /** Whether this incarnation's heartbeats report a step, which those of release 0.1.0 never do. */
    public boolean reportsSteps(String incarnation) {
        Presence presence = byIncarnation.get(incarnation);
        return presence != null && presence.reportsSteps;
    }

    public boolean hearsPool(long now) {
        return now - lastBeaconReadAt <= OUTAGE_MS;
    }

    /** Whether every live node has had time to be heard. Until then, the first to speak would get all the work. */
    public boolean rollCallDone() {
        return provenUntil - listeningSince >= ROLL_CALL_MS;
    }

    /** The nodes fit to take part in a step, in order of id. */
    public List<Member> responsive() {
        return incumbents.values().stream()
                .filter(this::isResponsive)
                .map(presence -> presence.member)
                .toList();
    }

    public boolean isResponsive(String incarnation) {
        Presence presence = byIncarnation.get(incarnation);
        return presence != null && isResponsive(presence);
    }

    private boolean isResponsive(Presence presence) {
        return !presence.left && provenUntil - presence.silentFrom < SILENT_MS;
    }

    /** Whether this incarnation has said that it is stopping. */
    public boolean hasLeft(String incarnation) {
        Presence presence = byIncarnation.get(incarnation);
        return presence != null && presence.left;
    }

    public boolean heardSince(String incarnation, long time) {
        Presence presence = byIncarnation.get(incarnation);
        return presence != null && presence.heardAt > time;
    }

    /**
     * Whether this incarnation has been silent or faulty for a whole lease, through which the gateway was hearing the
     * pool.
     *
     * @param knownSince a time by which the incarnation existed. A gateway that has not read the heartbeats up to then
     *     may simply not have met it yet
     */
    public boolean isLost(String incarnation, long knownSince) {
        Presence presence = byIncarnation.get(incarnation);
        return presence == null ? provenUntil >= knownSince && lapsed(unheardLeaseFrom) : lapsed(presence.faultFreeAt);
    }

    /**
     * Whether this incarnation will run nothing more, because it is {@linkplain #isLost lost}, or because it has left
     * with no attempts. A node writes its last reports before it says that it has left.
     */
    public boolean isGone(String incarnation, long knownSince) {
        Presence presence = byIncarnation.get(incarnation);
        return (presence != null && presence.left && presence.member.usage().getAttempts() == 0)
                || isLost(incarnation, knownSince);
    }

    /**
     * Whether another live process has this incarnation's node id. That process must have been heard since this
     * incarnation appeared, which tells it from a dead predecessor.
     */
    public boolean isDuplicate(String incarnation) {
        Presence newcomer = byIncarnation.get(incarnation);
        if (newcomer == null || newcomer.left || newcomer.incumbent) {
            return false;
        }
        Presence holder = incumbents.get(newcomer.member.id());
        return holder != null && isResponsive(holder) && holder.heardAt > newcomer.firstHeardAt + Beacons.PERIOD_MS;
    }

    /** A node that was silent before the gap stays so until it is heard. */
    private void excuseSilence(long excusedMs, long now) {
        for (Presence presence : byIncarnation.values()) {
            if (isResponsive(presence)) {
                presence.silentFrom = Math.min(now, presence.silentFrom + excusedMs);
            }
        }
    }

    private void moveLeases(LongUnaryOperator move) {
        unheardLeaseFrom = move.applyAsLong(unheardLeaseFrom);
        for (Presence presence : byIncarnation.values()) {
            presence.leaseFrom = move.applyAsLong(presence.leaseFrom);
            presence.faultFreeAt = move.applyAsLong(presence.faultFreeAt);
        }
    }

    private boolean lapsed(long leaseFrom) {
        return provenUntil - leaseFrom >= leaseMs;
    }
}
