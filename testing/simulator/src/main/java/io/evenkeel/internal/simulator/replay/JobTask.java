package io.evenkeel.internal.simulator.replay;

/** One task of a job, which is given by its index in the trace. */
record JobTask(int job, int task) {}
