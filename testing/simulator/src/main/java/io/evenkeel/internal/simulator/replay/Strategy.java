package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.jobs.States;

/** The policies that a replay can compare. */
public enum Strategy {
    /** The production ledger, consensus, placement and run queues. */
    EVENKEEL,
    /** The machine that the job's id hashes to, as in a consumer group with one consumer on each server. */
    HASH,
    ROUND_ROBIN,
    /** The less utilised of two random machines. */
    TWO_CHOICES,
    /**
     * The machine with the least estimated work left for its size. Each machine is measured in its most loaded
     * dimension among those that the job uses. The policy sees every machine's state exactly and without delay.
     */
    LEAST_UTILISED,
    /** One queue, from which any free core takes the oldest job that fits, at no cost and with no delay. */
    SHARED_QUEUE,
    /** The shared queue, kept in order of estimated run time, longest first, as a submitter could sort it. */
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
