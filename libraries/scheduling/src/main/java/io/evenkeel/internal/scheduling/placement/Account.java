package io.evenkeel.internal.scheduling.placement;

/** One node's {@link Workload} over the coming horizon, beside what runs there, and how much of it is spent. */
final class Account {
    /**
     * The amount that {@link #unspentShare} subtracts because workloads are rounded up. Without it, the smallest of
     * equally loaded nodes would always seem the emptiest.
     */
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

    /** The work of the node's running tasks within the horizon. */
    long occupied() {
        return occupied;
    }

    /** The part of the workload that is left for attempts that are not running yet. */
    long workload() {
        return Math.max(0, workload);
    }

    long placed() {
        return placed;
    }

    /** Whether any workload is unspent. Even a small remainder admits one more whole task. */
    boolean hasWorkloadLeft() {
        return placed + following < workload;
    }

    /** Whether a task may start on an idle core. Such a task may exceed the workload, until the node is full. */
    boolean allowsStart() {
        return placed < room;
    }

    /**
     * Whether a task may be assigned to wait for a busy core. A standing workload limits this. A workload that is spent
     * once per step does not, because the tasks that it excluded would wait for a whole interval; the node's capacity
     * is the limit then.
     */
    boolean allowsBindingAhead() {
        return horizon.standing() ? hasWorkloadLeft() : allowsStart();
    }

    /** How far the node is below the agreed level. */
    double unspentShare() {
        return (workload - placed - following - claimed - ROUNDING) / capacity;
    }

    /** Spends work from the workload. A negative amount gives work back. */
    void spend(long work) {
        placed += work;
    }

    /**
     * Counts the work of an attempt that follows another of its order key (see {@link Runs}). It takes no core until
     * the attempt ahead of it has ended.
     */
    void follow(long work) {
        following += work;
    }

    /** Notes work that few other nodes could take, so that tasks with more choice go elsewhere first. */
    void claim(double work) {
        claimed += work;
    }
}
