package io.evenkeel.internal.scheduling.placement;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.ledger.Backlog;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.queues.StartRates;
import io.evenkeel.internal.scheduling.state.Needs;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Fills one {@link Plan} by spending the nodes' workloads. It changes only the plan and its own snapshot, not the
 * ledger. A <em>cohort</em> is a group of queued tasks with equal needs. The phases are:
 *
 * <ol>
 *   <li>Tasks for which others were preempted take their room.
 *   <li>Attempts that wait on a node keep their places, unless they are stuck there.
 *   <li>The backlog fills what is left, by fair share among queues and in order within each.
 *   <li>Waiting attempts that would start sooner elsewhere are recalled, as {@link Moves}.
 *   <li>Tasks that are left have others preempted, where that is allowed.
 *   <li>What remains of the workloads makes {@link Runs} longer.
 * </ol>
 */
final class Placer {
    /** Beyond this many cohorts without room in one queue, only those are tried that could start at once. */
    private static final int MAX_BLOCKED_COHORTS = 1000;

    /** How many cohorts of a queue announce the nodes that they need. */
    private static final int MAX_CLAIMING_COHORTS = 100;

    private final Snapshot snapshot;
    private final Ledger ledger;
    private final Backlog backlog;
    private final Queues queues;
    private final Chooser chooser;
    private final Plan plan;
    private final Map<String, Contender> contenders = new LinkedHashMap<>();
    private final Reservations reservations;
    private final Moves moves;

    /** Tasks that were placed before their turn came in the walk of their queue. */
    private final Set<Task> placedEarly = new HashSet<>();

    Placer(
            Snapshot snapshot,
            Chooser chooser,
            Ledger ledger,
            Queues queues,
            StartRates rates,
            Fairness fairness,
            Plan plan) {
        this.snapshot = snapshot;
        this.chooser = chooser;
        this.ledger = ledger;
        this.queues = queues;
        this.plan = plan;
        backlog = ledger.attempts().backlog();
        reservations = new Reservations(snapshot, chooser);
        moves = new Moves(snapshot, chooser, queues, plan);
        for (String queue : backlog.queues()) {
            QueueRules rules = queues.rules(queue);
            double tokens = rates.tokens(queue);
            if (!rules.paused() && tokens >= 1) {
                contenders.put(queue, new Contender(queue, backlog.walk(queue), rules, tokens, snapshot, fairness));
            }
        }
    }

    void run(Set<Task> claimants) {
        List<Task> owed = claimants.stream()
                .filter(task -> backlog.contains(task)
                        && contenders.containsKey(task.job().getQueue()))
                .toList();
        contenders.keySet().forEach(this::claimScarceNodes);
        owed.forEach(this::placeClaimant);
        snapshot.bins().forEach(bin -> chooser.change(bin, this::keepUnlessOutranked));
        contenders.values().forEach(Contender::sortOutranked);
        fill();
        contenders.values().forEach(queue -> keepDownTo(Integer.MIN_VALUE, queue));
        moves.level();
        if (!contenders.isEmpty() && Preemption.hasCandidates(snapshot) && !plan.isFull()) {
            new Preemption(snapshot, queues, plan).serve(owed, backlog, contenders);
        }
        new Runs(snapshot, ledger, queues, plan).extend(bin -> !reservations.isReserved(bin), chooser.hasIdleCore());
    }

    /**
     * Charges the work of cohorts that can run on only some nodes to those nodes, up to one horizon's capacity for each
     * cohort. Tasks with more choice then go elsewhere first.
     */
    private void claimScarceNodes(String queue) {
        Backlog.Walk walk = backlog.walk(queue);
        for (int seen = 0; seen < MAX_CLAIMING_COHORTS && !walk.isDone(); seen++, walk.skipCohort()) {
            BitSet eligible = snapshot.eligible(walk.needs());
            if (eligible.cardinality() < snapshot.bins().size()) {
                double work =
                        (double) walk.cohortSize() * snapshot.work(walk.task()) / Math.max(1, eligible.cardinality());
                eligible.stream()
                        .mapToObj(snapshot.bins()::get)
                        .forEach(bin -> chooser.change(
                                bin,
                                same -> same.account().claim(Math.min(work, (double)
                                        same.account().capacity()))));
            }
        }
    }

    private void placeClaimant(Task task) {
        Contender queue = requireNonNull(contenders.get(task.job().getQueue()));
        if (!plan.isFull() && queue.tokens >= 1 && queue.isWithinLimits(task)) {
            if (place(task, task.needs(), queue, true)) {
                placedEarly.add(task);
            } else {
                reserveFor(task, task.needs(), queue, false);
            }
        }
    }

    private void keepUnlessOutranked(Bin bin) {
        for (Task task : bin.waiting()) {
            Contender queue = contenders.get(task.job().getQueue());
            if (queue != null && task.priority() < queue.topPriority) {
                queue.outranked.add(new Contender.Waiting(task, bin));
            } else {
                keep(task, bin, queue);
            }
        }
    }

    /**
     * Books the slot of an attempt that waits on a node. Even an attempt that is being recalled keeps its slot until it
     * is back, or narrow tasks would take the cores that have become free for it.
     */
    private void keep(Task task, Bin bin, @Nullable Contender queue) {
        Slot slot = snapshot.slot(task, bin);
        bin.take(slot);
        if (queue != null) {
            queue.charge(slot);
        }
        moves.consider(slot);
    }

    private void keepDownTo(int priority, Contender queue) {
        while (!queue.outranked.isEmpty() && queue.outranked.element().task().priority() >= priority) {
            Contender.Waiting next = queue.outranked.remove();
            chooser.change(next.bin(), bin -> keep(next.task(), bin, queue));
        }
    }

    private void fill() {
        // A queue's share is its key in the heap, so it may change only while the queue is out of the heap.
        Queue<Contender> neediestFirst = new PriorityQueue<>(Contender.NEEDIEST_FIRST);
        contenders.values().stream().filter(queue -> queue.tokens >= 1).forEach(neediestFirst::add);
        while (!neediestFirst.isEmpty() && chooser.mayHaveRoom() && !plan.isFull()) {
            Contender queue = neediestFirst.remove();
            if (serveNext(queue, !neediestFirst.isEmpty()) && !queue.walk.isDone() && queue.tokens >= 1) {
                neediestFirst.add(queue);
            }
        }
    }

    /** Returns whether the queue may be served again. */
    private boolean serveNext(Contender queue, boolean contested) {
        Task task = queue.walk.task();
        Needs needs = queue.walk.needs();
        boolean deep = queue.blockedCohorts >= MAX_BLOCKED_COHORTS;
        keepDownTo(task.priority(), queue);
        if (placedEarly.contains(task)) {
            queue.walk.advance();
        } else if (queue.rules.refusal(task.job()).isPresent() || (deep && !chooser.hasIdleRoomFor(task.job()))) {
            skipCohort(queue);
        } else if (!queue.isWithinLimits(task) && !snapshot.eligible(needs).isEmpty()) {
            // The whole queue waits behind this task. Otherwise narrower tasks would take each core that became
            // available under the queue's limit.
            Optional.ofNullable(queue.outranked.peekLast()).ifPresent(lowest -> plan.recall(lowest.task()));
            return false;
        } else if (place(task, needs, queue, !queue.outranked.isEmpty())) {
            queue.walk.advance();
        } else {
            passOver(queue, contested);
        }
        return !deep || chooser.hasIdleCore();
    }

    /** Reserves room for the queue's next task, which has none now, and lets others use the gap. */
    private void passOver(Contender queue, boolean contested) {
        Task task = queue.walk.task();
        boolean reserved = reserveFor(task, queue.walk.needs(), queue, contested);
        if (reserved && contested) {
            queue.walk.advance();
            return;
        }
        skipCohort(queue);
        if (reserved) {
            backfill(queue, task.priority());
        }
    }

    private void skipCohort(Contender queue) {
        queue.blockedCohorts++;
        plan.passedOver++;
        queue.walk.skipCohort();
    }

    /** Binds the task, with the rest of its gang, if there is room. */
    private boolean place(Task task, Needs needs, Contender queue, boolean urgent) {
        List<Slot> slots = chooser.choose(task, needs, urgent);
        for (Slot slot : slots) {
            chooser.take(slot);
            plan.start(slot, null);
            queue.tokens--;
            queue.charge(slot);
            snapshot.heldBy(task.job().getQueue()).add(task.job(), 1);
            if (slots.size() > 1) {
                placedEarly.add(slot.task());
            }
        }
        return !slots.isEmpty();
    }

    /**
     * Tries to reserve a node for the task, and returns whether it did; a gang's reservation does not count. If other
     * queues are competing for room, the queue is charged for the reserved slot.
     */
    private boolean reserveFor(Task task, Needs needs, Contender queue, boolean contested) {
        Slot slot = reservations.reserve(task, needs, contested);
        if (slot != null && contested) {
            queue.charge(slot);
        }
        return slot != null;
    }

    /**
     * Starts later tasks of the queue in the room that a reservation leaves. A queue with limits is not backfilled: it
     * waits behind its first task, and so keeps its order.
     */
    private void backfill(Contender queue, int priority) {
        if (queue.rules.hasLimits() || !chooser.hasIdleCore()) {
            return;
        }
        for (Task task : Backfill.draw(queue.walk, priority, snapshot, reservations)) {
            if (chooser.mayHaveRoom() && !plan.isFull() && !placedEarly.contains(task)) {
                place(task, task.needs(), queue, !queue.outranked.isEmpty());
            }
        }
    }
}
