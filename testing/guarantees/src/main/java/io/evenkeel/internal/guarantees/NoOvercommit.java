package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Guarantee 6: an executor never runs more cores or memory than its node has, nor gives out more than all of a device.
 * One checker follows one node.
 */
public final class NoOvercommit {
    private static final double ROUNDING = 1e-6;

    private final String node;
    private final Map<String, Integer> units;
    private final Map<String, Double> usedOfUnit = new HashMap<>();
    private long freeCores;
    private long freeMemoryMb;

    public NoOvercommit(String node, int cores, int memoryMb, Map<String, Integer> units) {
        this.node = node;
        this.units = units;
        freeCores = cores;
        freeMemoryMb = memoryMb;
    }

    public synchronized void started(int cores, int memoryMb) {
        freeCores -= cores;
        freeMemoryMb -= memoryMb;
        if (freeCores < 0 || freeMemoryMb < 0) {
            throw broken("has %d cores and %d MiB free".formatted(freeCores, freeMemoryMb));
        }
    }

    public synchronized void ended(int cores, int memoryMb) {
        freeCores += cores;
        freeMemoryMb += memoryMb;
    }

    /**
     * Checks the devices given to a task that starts. By resource name, {@code amounts} is what the task asked for and
     * {@code indexes} lists the units that it was given.
     */
    public synchronized void took(Map<String, Double> amounts, Map<String, List<Integer>> indexes) {
        amounts.forEach((name, amount) -> {
            List<Integer> given = indexes.getOrDefault(name, List.of());
            if (given.size() != Math.ceil(amount)) {
                throw broken("gave the units %s for %s of %s".formatted(given, amount, name));
            }
            for (int index : given) {
                double used = usedOfUnit.merge(name + " " + index, Math.min(1, amount), Double::sum);
                if (index < 0 || index >= units.getOrDefault(name, 0) || used > 1 + ROUNDING) {
                    throw broken("has given out %s of unit %d of %s".formatted(used, index, name));
                }
            }
        });
    }

    public synchronized void released(Map<String, Double> amounts, Map<String, List<Integer>> indexes) {
        amounts.forEach((name, amount) -> indexes.getOrDefault(name, List.of())
                .forEach(index -> usedOfUnit.merge(name + " " + index, -Math.min(1, amount), Double::sum)));
    }

    private Violation broken(String detail) {
        return new Violation("No overcommit", node + " " + detail);
    }
}
