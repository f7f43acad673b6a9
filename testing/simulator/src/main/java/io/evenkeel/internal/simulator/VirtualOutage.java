package io.evenkeel.internal.simulator;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.schemas.ExecutorInfo;

/** The times at which a virtual node's handler is down, and what that does to the attempts that it is given. */
final class VirtualOutage {
    private static final String REASON = "as planned";
    private static final long NOTICE_MS = 2000;

    private long since;
    private long until;

    void begin(long now, long millis) {
        since = isOn(now) ? since : now;
        until = now + millis;
    }

    boolean isOn(long now) {
        return now < until;
    }

    /**
     * Returns when an attempt that starts now, during an outage, is declined. The handler takes {@link #NOTICE_MS} from
     * the start of the outage to notice it.
     */
    long declinesAt(long now) {
        return Math.max(now, since + NOTICE_MS);
    }

    static Ending declined() {
        return Ending.declined(REASON);
    }

    ExecutorInfo apply(ExecutorInfo node, long now) {
        return isOn(now)
                ? Handlers.withOutages(node, node.getTypes().stream().collect(toMap(type -> type, type -> REASON)))
                : node;
    }
}
