package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Backlog;
import io.evenkeel.internal.scheduling.ledger.Task;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Orders the tasks that are queued behind a task for which room has been reserved. They may use only the room that the
 * reservation leaves, and a short task frees it soonest. So the task with the highest score, {@code wait⁴ ÷ estimate},
 * goes first, within one priority and without reordering any batch.
 */
final class Backfill {
    /** How many tasks are looked at, so that a plan costs the same however long the backlog is. */
    private static final int WINDOW = 256;
    /**
     * The exponent of the wait in the score. With 4, a task overtakes one that has waited twice as long only if it is
     * 16 times shorter. A lower exponent makes long tasks wait longer.
     */
    private static final int WEIGHT_OF_WAITING = 4;

    private record Candidate(Task task, double urgency) {}

    private Backfill() {}

    /**
     * Takes the next tasks of this priority out of the walk, and returns those that might start now, in the order in
     * which to try them. It stops at a task that could have a reservation of its own, which is made in turn.
     */
    static List<Task> draw(Backlog.Walk walk, int priority, Snapshot snapshot, Reservations reservations) {
        long widest = snapshot.bins().stream()
                .mapToLong(bin -> bin.free().cores())
                .max()
                .orElse(0);
        List<Candidate> candidates = new ArrayList<>();
        Map<String, Double> leastByBatch = new HashMap<>();
        for (int seen = 0; seen < WINDOW && !walk.isDone(); seen++) {
            Task task = walk.task();
            if (task.priority() != priority || task.job().getGang() || reservations.isOpenTo(walk.needs())) {
                break;
            }
            if (task.job().getCores() > widest) {
                walk.skipCohort();
                continue;
            }
            double urgency = Math.pow(1.0 + task.ageMs(snapshot.now()), WEIGHT_OF_WAITING) / snapshot.durationMs(task);
            // A batch keeps its own order, which is what ends it soonest.
            candidates.add(new Candidate(
                    task,
                    task.job()
                            .getBatch()
                            .map(batch -> leastByBatch.merge(batch, urgency, Math::min))
                            .orElse(urgency)));
            walk.advance();
        }
        return candidates.stream()
                .sorted(Comparator.comparingDouble(Candidate::urgency).reversed())
                .map(Candidate::task)
                .toList();
    }
}
