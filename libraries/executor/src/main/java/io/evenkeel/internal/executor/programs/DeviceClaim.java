package io.evenkeel.internal.executor.programs;

import io.evenkeel.executor.Attempt;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The devices that a program was started with, and keeps for as long as it lives.
 *
 * @param units for each resource, the machine's indexes
 * @param amounts how much of each resource, which may be a fraction of one unit
 */
record DeviceClaim(Map<String, List<Integer>> units, Map<String, Double> amounts) {

    static DeviceClaim of(Attempt attempt) {
        Map<String, Double> amounts = attempt.job().getResources();
        Map<String, List<Integer>> units = new HashMap<>();
        amounts.keySet().forEach(resource -> units.put(resource, attempt.devices(resource)));
        return new DeviceClaim(units, Map.copyOf(amounts));
    }

    /** Whether the two together would take more than the whole of some unit. */
    boolean collidesWith(DeviceClaim other) {
        return amounts.entrySet().stream()
                .anyMatch(own -> own.getValue() + other.amounts.getOrDefault(own.getKey(), 0.0) > 1
                        && !Collections.disjoint(unitsOf(own.getKey()), other.unitsOf(own.getKey())));
    }

    private List<Integer> unitsOf(String resource) {
        return units.getOrDefault(resource, List.of());
    }
}
