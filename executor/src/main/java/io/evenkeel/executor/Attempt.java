package io.evenkeel.executor;

import io.evenkeel.schemas.Job;

/** One attempt at one task of a job. Evenkeel implements this, and may add methods. */
public interface Attempt {
    Job job();

    /** The task, from 0. */
    int task();

    /** From 1, and higher for each later attempt at the task, so it can serve as a fencing token. */
    int number();

    /** The id of the node that runs it. */
    String node();

    /** Of one of the node's cores, as a multiple of the reference core's. */
    double speed();
}
