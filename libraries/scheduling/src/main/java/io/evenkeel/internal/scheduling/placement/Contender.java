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

/** The state, during one plan, of a queue that has a backlog and competes with other queues for room. */
final class Contender {
    static final Comparator<Contender> NEEDIEST_FIRST =
            Comparator.<Contender>comparingDouble(queue -> queue.served).thenComparingLong(queue -> queue.lastServed);

    /** An attempt that waits on a node. */
    record Waiting(Task task, Bin bin) {}

    final Backlog.Walk walk;
    final QueueRules rules;
    final int topPriority;

    /**
     * The queue's attempts that wait on nodes and have a lower priority than the head of its backlog. Each stays here
     * until the plan has booked its slot again, after the tasks that outrank it.
     */
    final Deque<Waiting> outranked = new ArrayDeque<>();

    int blockedCohorts;

    /** How many more tasks the queue's rate limit allows to start; see {@link StartRates#tokens}. */
    double tokens;

    private final String name;
    private final Snapshot snapshot;
    private final Holding overTime;
    private final long lastServed;
    private final double lead;

    /**
     * The queue's dominant share of the coming horizon divided by its weight, plus the correction from
     * {@link Fairness#lead}.
     */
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
        served = weightedShare();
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
        served = weightedShare();
    }

    private double weightedShare() {
        return overTime.dominantShareOf(snapshot.whole()) / rules.weight() + lead;
    }
}
