package io.evenkeel.internal.simulator.replay;

/** A way of getting jobs onto machines. It starts them through its {@link Replay}. */
interface Dispatcher {
    void onArrival(int job);

    void onEnd(int job, int task, int machine);

    /**
     * Runs after all the events of one instant. Returns the time at which to call it again even if nothing happens, or
     * {@code Long.MAX_VALUE} for never.
     */
    default long settle() {
        return Long.MAX_VALUE;
    }
}
