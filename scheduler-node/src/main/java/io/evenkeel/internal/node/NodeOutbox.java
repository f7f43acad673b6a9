package io.evenkeel.internal.node;

import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.schemas.Allocation;

/**
 * Sends the records that nodes produce. An implementation may lose a record, which at worst makes a step fail. It must
 * not call back into the nodes.
 */
public interface NodeOutbox {
    void exchange(int partition, Exchange exchange);

    void allocation(Allocation allocation);

    void heartbeat(Heartbeat heartbeat);
}
