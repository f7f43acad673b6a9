package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Guarantee 5: each attempt is assigned to one node and started at most once. A task runs again only after a failure or
 * a lost node, under a higher number, and only its latest attempt can make it succeed.
 */
public final class OneOwner {
    /** One attempt at one task. */
    public record Attempt(String job, int task, int number) {
        private Attempt ofTask() {
            return new Attempt(job, task, 0);
        }
    }

    private final Map<Attempt, String> owners = new HashMap<>();
    private final Map<Attempt, Attempt> latestByTask = new HashMap<>();
    private final Set<Attempt> started = new HashSet<>();
    private final Set<Attempt> givenUp = new HashSet<>();
    private final Set<Attempt> succeeded = new HashSet<>();
    private final Set<String> lostOwners = new HashSet<>();
    private final Set<String> departedOwners = new HashSet<>();
    private final Set<Attempt> followers = new HashSet<>();
    /** The tasks that {@link #stopped} has allowed to run again since Kafka last lost reports. */
    private final Set<Attempt> repeated = new HashSet<>();

    private boolean anyRecordsLost;

    public void assigned(Attempt attempt, String owner) {
        Attempt before = latestByTask.put(attempt.ofTask(), attempt);
        if (before != null && before.number() >= attempt.number()) {
            throw broken(attempt + " was assigned after " + before);
        }
        if (before != null && !mayBeReplaced(before)) {
            throw broken(attempt + " was assigned, though the one before had not failed and its node was not lost");
        }
        owners.put(attempt, owner);
    }

    /** Notes that a gang of {@code size} tasks is about to be assigned. If any of its tasks may run again, all may. */
    public void regrouping(String job, int size) {
        List<Attempt> before = IntStream.range(0, size)
                .mapToObj(task -> latestByTask.get(new Attempt(job, task, 0)))
                .filter(Objects::nonNull)
                .toList();
        if (before.stream().anyMatch(this::mayBeReplaced)) {
            givenUp.addAll(before);
        }
    }

    public void started(Attempt attempt, String owner) {
        if (!owner.equals(owners.get(attempt))) {
            throw broken("%s started on %s and belongs to %s".formatted(attempt, owner, owners.get(attempt)));
        }
        if (!started.add(attempt)) {
            throw broken(attempt + " started twice");
        }
    }

    /** Notes the node's report of the attempt. {@code success} is false if the attempt failed or was given back. */
    public void ended(Attempt attempt, boolean success) {
        (success ? succeeded : givenUp).add(attempt);
    }

    /** Notes that the owner was really silent for about a lease, so its tasks may be assigned again. */
    public void lost(String owner) {
        lostOwners.add(owner);
    }

    /** Notes that the owner has left in good order, so the tasks that it never started may be assigned again. */
    public void left(String owner) {
        departedOwners.add(owner);
    }

    /** Kafka has lost the reports, so any attempt so far may be followed by another. */
    public void recordsLost() {
        givenUp.addAll(latestByTask.values());
        anyRecordsLost = true;
        repeated.clear();
    }

    /** Notes that the attempt was assigned to wait on its node for the previous job of its order key. */
    public void follows(Attempt attempt) {
        followers.add(attempt);
    }

    /**
     * Notes that the gateway has stopped the attempt. If Kafka has lost reports, an attempt that {@link #follows}
     * another job may be stopped so that it runs again after that job. This is allowed once per task for each loss.
     */
    public void stopped(Attempt attempt) {
        if (anyRecordsLost && followers.contains(attempt) && repeated.add(attempt.ofTask())) {
            givenUp.add(attempt);
        }
    }

    /** A published result says that this attempt succeeded. */
    public void credited(Attempt attempt) {
        if (!succeeded.contains(attempt) || !attempt.equals(latestByTask.get(attempt.ofTask()))) {
            throw broken(attempt + " is published as a success, and is stale or did not succeed");
        }
    }

    private boolean mayBeReplaced(Attempt attempt) {
        String owner = owners.get(attempt);
        return givenUp.contains(attempt)
                || lostOwners.contains(owner)
                || (departedOwners.contains(owner) && !started.contains(attempt));
    }

    private static Violation broken(String detail) {
        return new Violation("One owner", detail);
    }
}
