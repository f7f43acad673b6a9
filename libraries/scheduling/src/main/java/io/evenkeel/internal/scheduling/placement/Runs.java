package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.schemas.Job;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Predicate;

/**
 * Assigns the next jobs of an order key to the node that has the key's first job, so that the key does not wait for the
 * gateway between jobs. Such a chain is called a <em>run</em> here. The node starts each job once Kafka has its report
 * that the previous job succeeded, and otherwise gives the rest back. Keys take turns to spend a node's workload, and a
 * run reaches no further than the horizon.
 */
final class Runs {
    /** The last task of a run so far, and when it should end. */
    private record Tail(Task task, long endMs) {}

    private final Snapshot snapshot;
    private final Ledger ledger;
    private final Queues queues;
    private final Plan plan;

    Runs(Snapshot snapshot, Ledger ledger, Queues queues, Plan plan) {
        this.snapshot = snapshot;
        this.ledger = ledger;
        this.queues = queues;
        this.plan = plan;
    }

    /**
     * Lengthens the runs on each unreserved node. A node on which attempts wait for a core is skipped if another node
     * is idle, or if the wait is longer than a round trip to the gateway. Its runs then end, and their keys are placed
     * afresh.
     */
    void extend(Predicate<Bin> unreserved, boolean idleElsewhere) {
        Horizon horizon = snapshot.horizon();
        long patienceMs = idleElsewhere ? 0 : horizon.turnaroundMs().orElse(0);
        for (Bin bin : snapshot.bins()) {
            if (horizon.standing()
                    && bin.host().executor().getRuns()
                    && bin.lastStartMs() <= patienceMs
                    && unreserved.test(bin)) {
                extendOn(bin);
            }
        }
    }

    private void extendOn(Bin bin) {
        Queue<Tail> tails = new ArrayDeque<>();
        bin.endsMs().forEach((task, endMs) -> {
            if (mayLead(task)) {
                tails.add(new Tail(task, endMs));
            }
        });
        while (!tails.isEmpty() && !plan.isFull() && bin.account().hasWorkloadLeft() && bin.takesMore()) {
            Tail tail = tails.remove();
            Task next = tail.endMs() < snapshot.horizon().millis()
                    ? ledger.behind(tail.task()).orElse(null)
                    : null;
            boolean joins = next != null
                    && !next.isOnANode()
                    && next.needs().equals(tail.task().needs());
            if (next != null && (joins || (bin.following().contains(next) && !next.isRecalled()))) {
                Slot slot = new Slot(next, bin, snapshot.estimate(next, bin), tail.endMs());
                if (joins) {
                    plan.start(slot, tail.task());
                    bin.account().follow(snapshot.work(next));
                    bin.carry(next);
                }
                tails.add(new Tail(next, tail.endMs() + slot.estimate().durationMs()));
            }
        }
    }

    private boolean mayLead(Task task) {
        Job job = task.job();
        if (job.getOrderKey().isEmpty()
                || job.getTasks() > 1
                || job.getGang()
                || !job.getResources().isEmpty()) {
            return false;
        }
        QueueRules rules = queues.rules(job.getQueue());
        return !rules.paused() && !rules.hasLimits() && !task.isRecalled() && !plan.recalls.contains(task);
    }
}
