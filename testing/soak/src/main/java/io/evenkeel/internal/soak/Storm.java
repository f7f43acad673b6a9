package io.evenkeel.internal.soak;

import java.time.Duration;
import java.util.List;
import java.util.Set;

/** Chooses and injects the faults of a soak, one at a time. */
interface Storm {
    /** How long a long fault lasts. It exceeds both a node's lease and a broker's session timeout. */
    Duration LONG_FAULT = Duration.ofSeconds(14);

    /**
     * One fault that has been injected and undone.
     *
     * @param kinds the rows of the report that it counts in
     * @param recovery the time until a newly submitted job started
     */
    record Strike(String description, List<String> kinds, Duration recovery) {}

    /**
     * Injects the next fault into a healthy pool, and returns once the affected process has been restarted or resumed.
     */
    Strike strike(Traffic traffic) throws InterruptedException;

    /** Returns whether faults remain that the soak must inject even though its time is up. */
    boolean hasRequiredFaultsLeft();

    /** Returns the nodes that a fault was injected into. The pool must not treat any other node as lost. */
    Set<String> troubled();
}
