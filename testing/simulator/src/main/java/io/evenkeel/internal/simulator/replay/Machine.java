package io.evenkeel.internal.simulator.replay;

import java.util.List;

/** One server of the cluster that a workload is replayed on. */
public record Machine(String id, Size size, double speed) {
    /** The memory of a machine for which none is given. */
    public static final int AMPLE_MEMORY_MB = Integer.MAX_VALUE;

    /** Creates a machine with ample memory and no GPU. */
    public Machine(String id, int cores, double speed) {
        this(id, new Size(cores, AMPLE_MEMORY_MB, 0), speed);
    }

    public int cores() {
        return size.cores();
    }

    /** The work that it does in a millisecond. */
    public double rate() {
        return cores() * speed;
    }

    /** The work that the whole cluster does in a millisecond. */
    public static double totalRate(List<Machine> cluster) {
        return cluster.stream().mapToDouble(Machine::rate).sum();
    }
}
