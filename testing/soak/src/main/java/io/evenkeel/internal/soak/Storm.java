package io.evenkeel.internal.soak;

import java.time.Duration;
import java.util.List;
import java.util.Set;

/** The faults of a soak, and the brokers that it runs on. */
interface Storm {
    /** How long a process stays away where time matters: longer than a node's lease and a broker's session. */
    Duration LONG_FAULT = Duration.ofSeconds(14);

    /**
     * One fault that has been dealt and undone.
     *
     * @param kinds the rows of the report that it counts in
     * @param recovery the time until new jobs flowed
     */
    record Strike(String description, List<String> kinds, Duration recovery) {}

    /** Deals the next fault to a healthy pool, and returns once the victim runs again. */
    Strike strike(Traffic traffic) throws InterruptedException;

    /** Whether faults remain that the soak must deal even though its time is up. */
    boolean owesMore();

    /** The nodes that were struck. No other may be taken for lost. */
    Set<String> troubled();
}
