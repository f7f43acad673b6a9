package io.evenkeel.internal.simulator.replay;

/** A way of getting jobs onto machines. It starts them through its {@link Replay}. */
interface Dispatcher {
    void onArrival(int job);

    void onEnd(int job, int task, int machine);

    /** Called after all the events of one instant. Returns when to be called again even if nothing happens. */
    default long settle() {
        return Long.MAX_VALUE;
    }
}
