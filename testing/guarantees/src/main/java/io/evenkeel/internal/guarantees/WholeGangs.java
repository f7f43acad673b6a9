package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * No task of a gang starts before nodes have reserved room for all its tasks under the same attempt number. A gang that
 * succeeds does so with all its tasks in the same attempt.
 */
public final class WholeGangs {
    private final Map<OneOwner.Attempt, Set<Integer>> ready = new HashMap<>();

    /** A node says that it holds the room for this task. */
    public void ready(OneOwner.Attempt attempt) {
        ready.computeIfAbsent(whole(attempt), unused -> new HashSet<>()).add(attempt.task());
    }

    public void started(OneOwner.Attempt attempt, int size) {
        int count = ready.getOrDefault(whole(attempt), Set.of()).size();
        if (count < size) {
            throw new Violation(
                    "Whole gangs",
                    "%s started when %d of its gang's %d tasks had their room".formatted(attempt, count, size));
        }
    }

    /** Checks a gang's published success. {@code attempts} holds the attempt number of each task. */
    public void succeeded(String job, List<Integer> attempts) {
        if (Set.copyOf(attempts).size() > 1) {
            throw new Violation("Whole gangs", "the tasks of %s succeeded in the attempts %s".formatted(job, attempts));
        }
    }

    private static OneOwner.Attempt whole(OneOwner.Attempt attempt) {
        return new OneOwner.Attempt(attempt.job(), 0, attempt.number());
    }
}
