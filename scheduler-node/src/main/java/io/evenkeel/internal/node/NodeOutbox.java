package io.evenkeel.internal.node;

import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.schemas.Allocation;

/** Where nodes put what they say. It may lose a record, which costs a step; it must not call back into the nodes. */
public interface NodeOutbox {
    void exchange(int partition, Exchange exchange);

    void allocation(Allocation allocation);

    void heartbeat(Heartbeat heartbeat);
}
