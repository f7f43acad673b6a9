package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.schemas.Assignment;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The attempts that wait on a node for the job ahead of them under their order key. A follower may start once Kafka has
 * the report that the attempt ahead of it succeeded. A gateway reads a lost node's reports to their end, so it does not
 * rerun a job whose follower has started, unless that report is lost or arrives after the lease has lapsed.
 */
final class Followers {
    /**
     * How many recent successes are remembered, since a follower may arrive after the attempt ahead has succeeded. A
     * follower that arrives after that success is forgotten is given back.
     */
    private static final int SUCCESSES_KEPT = 4096;

    private final Map<AttemptId, List<WaitingLine.Entry>> byLeader = new LinkedHashMap<>();

    /** The attempts with an order key whose outcome is not settled yet. */
    private final Set<AttemptId> open = new HashSet<>();

    private final Set<AttemptId> succeeded = new LinkedHashSet<>();
    private int size;

    /** What is to become of an attempt that has just come. */
    enum Admission {
        READY,
        FOLLOWS,
        ORPHANED
    }

    Admission admit(WaitingLine.Entry entry) {
        Assignment assignment = entry.assignment();
        if (entry.job().getOrderKey().isEmpty()) {
            return Admission.READY;
        }
        open.add(AttemptId.of(assignment));
        AttemptId leader = new AttemptId(assignment.getFollowsSequence(), 0, assignment.getFollowsAttempt());
        if (leader.sequence() == 0 || succeeded.contains(leader)) {
            return Admission.READY;
        }
        if (!open.contains(leader)) {
            return Admission.ORPHANED;
        }
        byLeader.computeIfAbsent(leader, unused -> new ArrayList<>(1)).add(entry);
        size++;
        return Admission.FOLLOWS;
    }

    /**
     * Records an attempt's outcome, and removes and returns its followers. The caller must pass every outcome, but a
     * success only once Kafka has its report.
     */
    List<WaitingLine.Entry> onOutcome(AttemptId attempt, boolean success) {
        if (open.remove(attempt) && success && succeeded.add(attempt) && succeeded.size() > SUCCESSES_KEPT) {
            succeeded.remove(succeeded.iterator().next());
        }
        List<WaitingLine.Entry> followers = requireNonNullElse(byLeader.remove(attempt), List.of());
        size -= followers.size();
        return followers;
    }

    /** Removes the matching attempts, and returns them. */
    List<WaitingLine.Entry> removeAll(Predicate<WaitingLine.Entry> which) {
        List<WaitingLine.Entry> removed = new ArrayList<>();
        byLeader.values()
                .removeIf(entries ->
                        entries.removeIf(entry -> which.test(entry) && removed.add(entry)) && entries.isEmpty());
        size -= removed.size();
        return removed;
    }

    Stream<WaitingLine.Entry> all() {
        return byLeader.values().stream().flatMap(List::stream);
    }

    int size() {
        return size;
    }
}
