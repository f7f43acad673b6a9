package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.ledger.Backlog;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.queues.StartRates;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/** A queue that has a backlog, while one plan is made. */
final class Contender {
    static final Comparator<Contender> NEEDIEST_FIRST =
            Comparator.<Contender>comparingDouble(queue -> queue.served).thenComparingLong(queue -> queue.lastServed);

    /** An attempt that waits on a node. */
    record Waiting(Task task, Bin bin) {}

    final Backlog.Walk walk;
    final QueueRules rules;
    final int topPriority;

    /**
     * Its waiting attempts that the head of its backlog would pass on their nodes, until they have their places again.
     */
    final Deque<Waiting> outranked = new ArrayDeque<>();

    int blockedCohorts;

    /** What its rate leaves of starts; see {@link StartRates#tokens}. */
    double tokens;

    private final String name;
    private final Snapshot snapshot;
    private final Holding overTime;
    private final long lastServed;
    private final double lead;

    /** Its dominant share of the coming horizon, for its weight. */
    private double served;

    Contender(String name, Backlog.Walk walk, QueueRules rules, double tokens, Snapshot snapshot, Fairness fairness) {
        this.tokens = tokens;
        this.name = name;
        this.walk = walk;
        this.rules = rules;
        this.snapshot = snapshot;
        lastServed = fairness.lastServed(name);
        lead = fairness.lead(name) * snapshot.horizon().millis();
        topPriority = walk.task().priority();
        overTime = snapshot.fixedHoldingOf(name);
        served = reckon();
    }

    /** Puts the highest priority first among those that are outranked. */
    void sortOutranked() {
        List<Waiting> sorted = outranked.stream()
                .sorted(Comparator.comparingInt(
                                (Waiting waiting) -> waiting.task().priority())
                        .reversed())
                .toList();
        outranked.clear();
        outranked.addAll(sorted);
    }

    boolean isWithinLimits(Task task) {
        return !rules.hasLimits()
                || rules.exceededWith(snapshot.heldBy(name), task.job()).isEmpty();
    }

    /** Charges it for an attempt that waits on a node, or is sent to one. */
    void charge(Slot slot) {
        overTime.add(slot.task().job(), slot.work() / slot.estimate().rate());
        served = reckon();
    }

    private double reckon() {
        return overTime.dominantShareOf(snapshot.whole()) / rules.weight() + lead;
    }
}
