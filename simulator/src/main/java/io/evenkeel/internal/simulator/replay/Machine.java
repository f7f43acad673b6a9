package io.evenkeel.internal.simulator.replay;

import java.util.List;

/** One server of the cluster that a workload is replayed on. */
public record Machine(String id, int cores, double speed) {
    /** The work that it does in a millisecond. */
    public double rate() {
        return cores * speed;
    }

    /** The work that they all do in a millisecond. */
    public static double totalRate(List<Machine> cluster) {
        return cluster.stream().mapToDouble(Machine::rate).sum();
    }
}
