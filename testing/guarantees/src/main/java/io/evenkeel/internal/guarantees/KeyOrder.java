package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** Jobs with one order key run one at a time, in the order of their arrival. */
public final class KeyOrder {
    private final Map<String, String> keys = new HashMap<>();
    private final Map<String, Set<String>> unended = new HashMap<>();
    private final Map<String, Set<String>> succeededOn = new HashMap<>();

    /** Adds the job to the end of its key's line. A job that arrives again keeps its original place. */
    public void arrived(String job, String key) {
        if (keys.putIfAbsent(job, key) == null) {
            unended.computeIfAbsent(key, unused -> new LinkedHashSet<>()).add(job);
        }
    }

    public void ended(String job) {
        lineOf(job).remove(job);
    }

    /** Kafka has this node's report that the job succeeded, though the pool may not have read it yet. */
    public void succeeded(String job, String node) {
        if (keys.containsKey(job)) {
            succeededOn.computeIfAbsent(job, unused -> new HashSet<>()).add(node);
        }
    }

    /** Checks that every job ahead of this one under its key has ended. */
    public void started(String job) {
        started(job, "");
    }

    /**
     * Checks that every job ahead of this one under its key has either ended or succeeded on {@code node}. A job that
     * has already ended is not checked, because a cancelled job may start before its node gets the order to stop it.
     */
    public void started(String job, String node) {
        Set<String> line = lineOf(job);
        if (line.contains(job)) {
            line.stream()
                    .takeWhile(ahead -> !ahead.equals(job))
                    .filter(ahead -> !succeededOn.getOrDefault(ahead, Set.of()).contains(node))
                    .findFirst()
                    .ifPresent(ahead -> {
                        throw new Violation("Key order", "%s started ahead of %s".formatted(job, ahead));
                    });
        }
    }

    private Set<String> lineOf(String job) {
        return unended.getOrDefault(keys.get(job), new HashSet<>());
    }
}
