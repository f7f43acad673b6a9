package io.evenkeel.internal.simulator;

import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.schemas.Grant;

/** Who runs the records of a virtual node's holder: handlers, or the poll loops of consumers. */
interface VirtualRunners {
    /** Makes the holder with this transactional id. */
    Holder<VirtualDirectFeed.Item> begin(String id, Grant invitation);

    /** Ends the work whose time is up. */
    void endWork();

    /** Starts the records that can start now. It is called only while there is a holder, after that holder's tick. */
    void startWork();

    /** Whether the next holder may begin. */
    boolean isIdle();
}
