package io.evenkeel.internal.scheduling.placement;

/** One node's {@link Workload} over the coming horizon, beside what runs there, and how much of it is spent. */
final class Account {
    /** Workloads are rounded up. Without this, the smallest of equally loaded nodes would always seem the emptiest. */
    private static final int ROUNDING = 2;

    private final long capacity;
    private final long occupied;
    private final Horizon horizon;
    private long workload;
    private long room;
    private long placed;
    private long following;
    private double claimed;

    Account(long capacity, long occupied, Horizon horizon) {
        this.capacity = capacity;
        this.occupied = occupied;
        this.horizon = horizon;
    }

    void grant(Workload granted) {
        workload = Math.round(granted.agreed() * horizon.millis()) - occupied;
        room = Math.round(granted.ceiling() * horizon.millis()) - occupied;
    }

    long capacity() {
        return capacity;
    }

    /** What runs takes this much. */
    long occupied() {
        return occupied;
    }

    /** For the attempts that do not run yet. */
    long workload() {
        return Math.max(0, workload);
    }

    long placed() {
        return placed;
    }

    /** Any remainder covers a whole task. */
    boolean hasWorkloadLeft() {
        return placed + following < workload;
    }

    /** An idle core may go beyond the workload, until the node is full. */
    boolean allowsStart() {
        return placed < room;
    }

    /** A workload that is spent only once is no bound, since what it left out would wait for a whole interval. */
    boolean allowsBindingAhead() {
        return horizon.standing() ? hasWorkloadLeft() : allowsStart();
    }

    /** How far the node is below the agreed level. */
    double unspentShare() {
        return (workload - placed - following - claimed - ROUNDING) / capacity;
    }

    /** Negative work is given back. */
    void spend(long work) {
        placed += work;
    }

    /** For an attempt of a run, which takes no core until the one ahead of it has ended. */
    void follow(long work) {
        following += work;
    }

    /** Notes work that few other nodes could take, so that tasks with more choice go elsewhere first. */
    void claim(double work) {
        claimed += work;
    }
}
