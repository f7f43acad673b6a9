package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.queues.Queues;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Carries each queue's history of service from one plan to the next. A plan that looks fair can turn out unfair,
 * because tasks of awkward shapes fit less often and wait longer on their nodes. So this class accumulates how far each
 * queue's real share has been from the mean, over about the time that tasks take, and later plans compensate for that
 * <em>lead</em>.
 */
final class Fairness {
    /** How long a correction takes, in mean run times of a task. A faster correction overshoots. */
    private static final int TURNOVERS = 2;

    private final Map<String, Long> lastServed = new HashMap<>();
    private final Map<String, Double> leads = new HashMap<>();
    /**
     * Each queue's dominant share divided by its weight, at the last observation. It is empty unless several queues had
     * a backlog.
     */
    private Map<String, Double> shares = Map.of();

    private long lookedAt;
    private long served;

    /**
     * The serial number of the last attempt that was assigned for this queue. It breaks ties, which matters when there
     * are fewer cores than queues.
     */
    long lastServed(String queue) {
        return lastServed.getOrDefault(queue, 0L);
    }

    /** The correction to add to the queue's weighted share. It is positive if the queue has had more than the mean. */
    double lead(String queue) {
        return leads.getOrDefault(queue, 0.0);
    }

    void onServed(String queue) {
        lastServed.put(queue, ++served);
    }

    /**
     * Updates the leads of the {@code waiting} queues, which are those with a backlog. A lead is limited to plus or
     * minus the mean share, and is dropped when the queue's backlog is empty.
     */
    void observe(Snapshot snapshot, Set<String> waiting, Queues queues) {
        lastServed.keySet().retainAll(waiting);
        double mean =
                shares.values().stream().mapToDouble(share -> share).average().orElse(0);
        double part = Math.min(1, (snapshot.now() - lookedAt) / (TURNOVERS * snapshot.meanRunMs()));
        shares.forEach((queue, share) ->
                leads.put(queue, Math.max(-mean, Math.min(mean, lead(queue) + part * (share - mean)))));
        lookedAt = snapshot.now();
        shares = waiting.size() < 2 ? Map.of() : sharesOf(snapshot, waiting, queues);
        leads.keySet().retainAll(shares.keySet());
    }

    private static Map<String, Double> sharesOf(Snapshot snapshot, Set<String> waiting, Queues queues) {
        Map<String, Holding> running = new HashMap<>();
        snapshot.bins()
                .forEach(bin -> bin.running()
                        .forEach(task -> running.computeIfAbsent(task.job().getQueue(), unused -> new Holding())
                                .add(task.job(), 1)));
        return waiting.stream()
                .filter(queue -> !queues.rules(queue).paused())
                .collect(Collectors.toMap(
                        queue -> queue,
                        queue -> running.getOrDefault(queue, new Holding()).dominantShareOf(snapshot.whole())
                                / queues.rules(queue).weight()));
    }
}
