package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.jobs.States;

/** The policies that a replay can compare. */
public enum Strategy {
    /** The production ledger, consensus, placement and run queues. */
    EVENKEEL,
    /** By the hash of the id, as a consumer group with one consumer on each server. */
    HASH,
    ROUND_ROBIN,
    /** The less utilised of two random machines. */
    TWO_CHOICES,
    /**
     * The machine with the least estimated work left for its size, in whichever of the job's dimensions it has most,
     * known exactly and at once.
     */
    LEAST_UTILISED,
    /** One queue, from which any free core takes the oldest job that fits, at no cost and with no delay. */
    SHARED_QUEUE,
    /** That queue, kept in order of the estimated run time, longest first, as a submitter could sort it. */
    LONGEST_FIRST,
    /** The shared queue, from which a job goes to the first machine that has room. */
    FIRST_FIT,
    /** The shared queue, from which a job goes to the machine with the largest share free of what the job needs. */
    LEAST_ALLOCATED;

    @Override
    public String toString() {
        return States.name(this).replace('_', '-');
    }
}
