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

    /** A repeat keeps the job's first place. */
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

    /** All that are ahead of the job must have ended. */
    public void started(String job) {
        started(job, "");
    }

    /**
     * Or they must have succeeded on its node. A cancelled job has left the line, though its order to stop may be late.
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
