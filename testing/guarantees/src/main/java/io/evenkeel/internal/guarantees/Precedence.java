package io.evenkeel.internal.guarantees;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Guarantee 8: no job starts before its time, before its condition holds, or while one of its ancestors may still run.
 * No job is cancelled because of its condition while that condition can still hold.
 */
public final class Precedence {
    /**
     * When a job may start: not before {@code notBefore}, and once the jobs in {@code after} have ended as
     * {@code runIf} requires. {@code runIf} is "succeeded", "failed" or "ended".
     */
    public record Condition(List<String> after, String runIf, long notBefore) {}

    private final Map<String, Condition> conditions = new HashMap<>();
    private final Map<String, String> results = new HashMap<>();

    /** For each job that has ended, the parents that had been submitted by then. A later one is not its ancestor. */
    private final Map<String, List<String>> finalParents = new HashMap<>();

    /** For each job, the owner of each of its handlers that has not returned. */
    private final Map<String, List<String>> handlers = new HashMap<>();

    private final Set<String> lostOwners = new HashSet<>();

    public void submitted(String job, Condition condition) {
        conditions.putIfAbsent(job, condition);
    }

    public void result(String job, String state) {
        results.put(job, state);
        finalParents.put(job, parentsOf(job));
    }

    public void started(String job, long now) {
        Condition condition = conditions.get(job);
        if (condition == null) {
            return;
        }
        if (now < condition.notBefore() || !allEnded(condition) || cannotHold(condition)) {
            throw broken("%s started at %d".formatted(job, now), condition);
        }
        // Parents that succeeded have run, and so had no running ancestors themselves.
        if (!condition.runIf().equals("succeeded")) {
            ancestorsOf(job).stream().filter(this::mayRun).findFirst().ifPresent(ancestor -> {
                throw broken("%s started before its ancestor %s had stopped".formatted(job, ancestor), condition);
            });
        }
    }

    /** A handler of the job has been called on this owner. It may go on for a while after the job is cancelled. */
    public void handlerCalled(String job, String owner) {
        handlers.computeIfAbsent(job, unused -> new ArrayList<>()).add(owner);
    }

    public void handlerReturned(String job, String owner) {
        requireNonNull(handlers.get(job)).remove(owner);
    }

    /** The owner was silent for about a lease, so nothing need wait for its handlers. */
    public void lost(String owner) {
        lostOwners.add(owner);
    }

    /**
     * Checks a job that the pool has cancelled because of how its parents ended: its condition must be impossible to
     * meet.
     */
    public void passedOver(String job) {
        Condition condition = requireNonNull(conditions.get(job));
        if (!cannotHold(condition)) {
            throw broken(job + " was cancelled", condition);
        }
    }

    private Set<String> ancestorsOf(String job) {
        Set<String> ancestors = new LinkedHashSet<>();
        Deque<String> unvisited = new ArrayDeque<>(List.of(job));
        while (!unvisited.isEmpty()) {
            parentsOf(unvisited.pop()).stream().filter(ancestors::add).forEach(unvisited::push);
        }
        return ancestors;
    }

    private List<String> parentsOf(String job) {
        Condition condition = conditions.get(job);
        List<String> named = condition == null ? List.of() : condition.after();
        return finalParents.getOrDefault(
                job, named.stream().filter(conditions::containsKey).toList());
    }

    /**
     * Returns whether this submitted job has no result, or still has a handler running on an owner that is not lost.
     */
    private boolean mayRun(String job) {
        return !results.containsKey(job) || !lostOwners.containsAll(handlers.getOrDefault(job, List.of()));
    }

    private boolean allEnded(Condition condition) {
        return results.keySet().containsAll(condition.after());
    }

    private boolean cannotHold(Condition condition) {
        Stream<String> outcomes = condition.after().stream().map(results::get).filter(Objects::nonNull);
        return switch (condition.runIf()) {
            case "succeeded" -> !outcomes.allMatch("succeeded"::equals);
            case "failed" -> allEnded(condition) && outcomes.noneMatch("failed"::equals);
            default -> false;
        };
    }

    private Violation broken(String event, Condition condition) {
        return new Violation(
                "Precedence",
                "%s under %s, whose jobs had ended as %s"
                        .formatted(
                                event,
                                condition,
                                condition.after().stream().map(results::get).toList()));
    }
}
