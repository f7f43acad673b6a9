package io.evenkeel.internal.simulator.traces;

import java.time.Duration;

/** What a number without a unit counts, in a CSV trace's times. */
public enum BareUnit {
    MS(Duration.ofMillis(1)),
    S(Duration.ofSeconds(1)),
    M(Duration.ofMinutes(1)),
    H(Duration.ofHours(1));

    private final Duration length;

    BareUnit(Duration length) {
        this.length = length;
    }

    Duration length() {
        return length;
    }
}
