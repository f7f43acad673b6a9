package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.queues.Queues;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a plan must remember of the queues. A plan that is fair on paper is not in fact: tasks of awkward shapes fit
 * less often, and wait longer on their nodes. So it adds up how far each queue has really been from the others, over
 * about the time that tasks take, and the next plans lean against that.
 */
final class Fairness {
    /** How many tasks' times a correction takes. Quicker ones overshoot. */
    private static final int TURNOVERS = 2;

    private final Map<String, Long> lastServed = new HashMap<>();
    private final Map<String, Double> leads = new HashMap<>();
    /** Each queue's share for its weight at the last look, while there were several. */
    private Map<String, Double> shares = Map.of();

    private long lookedAt;
    private long served;

    /** When it was last served, in attempts. That breaks ties, which matters with fewer cores than queues. */
    long lastServed(String queue) {
        return lastServed.getOrDefault(queue, 0L);
    }

    /** What to add to its share for its weight. */
    double lead(String queue) {
        return leads.getOrDefault(queue, 0.0);
    }

    void onServed(String queue) {
        lastServed.put(queue, ++served);
    }

    /** Takes the queues that have a backlog. A lead is at most the mean share, and lapses with the backlog. */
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
