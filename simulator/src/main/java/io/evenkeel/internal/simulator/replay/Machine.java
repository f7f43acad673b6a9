package io.evenkeel.internal.simulator.replay;

/** One server of the cluster that a workload is replayed on. */
public record Machine(String id, int cores, double speed) {
    /** The work that it does in a millisecond. */
    public double rate() {
        return cores * speed;
    }
}
