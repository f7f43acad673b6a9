package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;

/** Guarantee 2: every node that finishes a step has the same level and stopped in the same round. */
public final class Agreement {
    private record Stop(long level, int round) {}

    private final Map<Long, Stop> steps = new HashMap<>();

    public void finished(long step, String node, long level, int round) {
        Stop stop = new Stop(level, round);
        Stop first = steps.computeIfAbsent(step, unused -> stop);
        if (!first.equals(stop)) {
            throw new Violation(
                    "Agreement", "in step %d, %s has %s and another node %s".formatted(step, node, stop, first));
        }
    }
}
