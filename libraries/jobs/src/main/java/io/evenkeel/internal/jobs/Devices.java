package io.evenkeel.internal.jobs;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Tracks the free fraction of each unit of a node's countable resources, such as each GPU. The gateway and the node
 * both use this class, so they choose units by the same rule.
 */
public final class Devices {
    /** The resource for which placement keeps cores and memory free, so that its idle units stay usable. */
    public static final String GPU = "gpu";

    /** The number of parts into which one unit is divided, so that fractions are counted in whole thousandths. */
    public static final int PARTS = 1000;

    private final Map<String, int[]> free = new TreeMap<>();

    public Devices(Map<String, Integer> units) {
        units.forEach((name, count) -> {
            int[] parts = new int[Math.max(0, Math.min(count, JobRules.MAX_UNITS))];
            Arrays.fill(parts, PARTS);
            free.put(name, parts);
        });
    }

    public static int parts(double amount) {
        return (int) Math.round(amount * PARTS);
    }

    public Devices copy() {
        Devices copy = new Devices(Map.of());
        free.forEach((name, parts) -> copy.free.put(name, parts.clone()));
        return copy;
    }

    public boolean fit(Map<String, Double> needed) {
        return needed.isEmpty() || timesFitting(needed) > 0;
    }

    /** How many tasks that each need this would fit. */
    public int timesFitting(Map<String, Double> needed) {
        int times = Integer.MAX_VALUE;
        for (Map.Entry<String, Double> need : needed.entrySet()) {
            int parts = parts(need.getValue());
            int pieces = 0;
            for (int left : of(need.getKey())) {
                pieces += Math.max(0, left) / Math.min(parts, PARTS);
            }
            times = Math.min(times, pieces / unitsFor(parts));
        }
        return times;
    }

    /**
     * Returns the indexes of the units that a task would get. It picks the fullest units that have room, so that unused
     * units stay available whole.
     */
    public Map<String, List<Integer>> choose(Map<String, Double> needed) {
        if (needed.isEmpty()) {
            return Map.of();
        }
        Map<String, List<Integer>> chosen = new TreeMap<>();
        needed.forEach((name, amount) -> {
            int[] units = of(name);
            chosen.put(
                    name,
                    IntStream.range(0, units.length)
                            .filter(index -> units[index] >= Math.min(parts(amount), PARTS))
                            .boxed()
                            .sorted(Comparator.comparingInt(index -> units[index]))
                            .limit(unitsFor(parts(amount)))
                            .toList());
        });
        return chosen;
    }

    public void take(Map<String, Double> needed, Map<String, List<Integer>> indexes) {
        change(needed, indexes, -1);
    }

    public void release(Map<String, Double> needed, Map<String, List<Integer>> indexes) {
        change(needed, indexes, 1);
    }

    /** Returns the free amount of a resource in units, including the free fractions of partly used units. */
    public double idle(String name) {
        return (double) IntStream.of(of(name)).map(parts -> Math.max(0, parts)).sum() / PARTS;
    }

    /** The parts that are free on the units which such a task would get. Lower is a tighter fit. */
    public int slack(Map<String, Double> needed) {
        return choose(needed).entrySet().stream()
                .mapToInt(chosen -> chosen.getValue().stream()
                        .mapToInt(index -> of(chosen.getKey())[index])
                        .sum())
                .sum();
    }

    private void change(Map<String, Double> needed, Map<String, List<Integer>> indexes, int sign) {
        needed.forEach((name, amount) -> {
            int[] units = of(name);
            indexes.getOrDefault(name, List.of()).stream()
                    .filter(index -> index >= 0 && index < units.length)
                    .forEach(index -> units[index] += sign * Math.min(parts(amount), PARTS));
        });
    }

    private int[] of(String name) {
        return free.getOrDefault(name, new int[0]);
    }

    private static int unitsFor(int parts) {
        return Math.max(1, parts / PARTS);
    }
}
