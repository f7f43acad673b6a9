package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.schemas.Allocation;

/**
 * What a step has granted to one node. It counts the attempts that run there as well as those that wait, so it is spent
 * when an attempt is assigned and comes back as the attempt gets done. Both amounts are for each millisecond of the
 * horizon, so they still hold when that changes.
 *
 * @param agreed the work that brings the node to the agreed level; negative if other load alone is above that
 * @param ceiling the work that fills it
 */
record Workload(long step, double agreed, double ceiling) {
    static final Workload NONE = new Workload(0, 0, 0);

    /**
     * Converts a node's allocation. {@code held} is the work that the gateway knew to be on the node. It is used if the
     * node does not say how much of its occupied work is the pool's jobs.
     */
    static Workload of(Allocation allocation, long held) {
        long occupied = allocation.getOccupied();
        long jobs = allocation.getOutside() < 0 ? Math.min(held, occupied) : occupied - allocation.getOutside();
        double atLevel = (double) allocation.getCapacity() * allocation.getLevel() / allocation.getResolution();
        double more =
                allocation.getWorkload() > 0 ? (double) allocation.getWorkload() : Math.min(0, atLevel - occupied);
        double horizonMs = (double) allocation.getHorizonMs();
        return new Workload(
                allocation.getStep(),
                (jobs + more) / horizonMs,
                (jobs + allocation.getCapacity() - occupied) / horizonMs);
    }

    /** The most that a step could grant. */
    static Workload whole(Host host) {
        return new Workload(0, host.cores() * host.speed(), host.cores() * host.speed());
    }
}
