package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Guarantee 4: an acknowledged job reaches exactly one final state, and exactly one result is published. */
public final class NoLoss {
    private final Set<String> acknowledged = new LinkedHashSet<>();
    private final Map<String, String> results = new HashMap<>();

    public void acknowledged(String job) {
        acknowledged.add(job);
    }

    public void result(String job, String state) {
        String earlier = results.putIfAbsent(job, state);
        if (earlier != null) {
            throw new Violation(
                    "No loss", "job %s has a second result: %s, and then %s".formatted(job, earlier, state));
        }
    }

    /** The acknowledged jobs that have no result yet. */
    public List<String> outstanding() {
        return acknowledged.stream().filter(job -> !results.containsKey(job)).toList();
    }

    /**
     * Checks that the ledger still holds every acknowledged job that has no result. Call it once the ledger has taken
     * in all its input.
     */
    public void checkHeld(Predicate<String> held) {
        outstanding().stream().filter(held.negate()).findFirst().ifPresent(job -> {
            throw new Violation(
                    "No loss", "job " + job + " was acknowledged, has no result, and is not waiting for one");
        });
    }
}
