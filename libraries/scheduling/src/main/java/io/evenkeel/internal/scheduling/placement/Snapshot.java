package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.learning.Suspects;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.OnNodes;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The fleet at one instant, with a {@link Bin} for each node to plan in. The time to build it grows with the number of
 * tasks on nodes, not with the backlog.
 */
final class Snapshot {
    private final Fleet fleet;
    private final PlacementStack stack;
    private final Ledger ledger;
    private final Horizon horizon;
    private final Estimates estimates;
    private final long now;
    private final Map<String, Bin> byId = new HashMap<>();
    private final List<Bin> bins = new ArrayList<>();
    private final Map<String, Holding> fixed = new HashMap<>();
    private final Map<String, Holding> held = new HashMap<>();
    private final GpuHeadroom headroom;

    /**
     * Caches the eligible nodes by identity, because a cohort's tasks share one {@code Needs} object and hashing it for
     * each task is expensive.
     */
    private final IdentityHashMap<Needs, BitSet> eligible = new IdentityHashMap<>();

    private final LongSummaryStatistics runMs = new LongSummaryStatistics();
    private final double meanSpeed;
    private long nextEndMs = Long.MAX_VALUE;

    /**
     * Builds the bins, which have no workloads yet. {@code claimants} are the tasks for which others were preempted.
     */
    Snapshot(Fleet fleet, PlacementStack stack, Ledger ledger, Set<Task> claimants, Horizon horizon, long now) {
        this.fleet = fleet;
        this.stack = stack;
        this.ledger = ledger;
        this.horizon = horizon;
        this.now = now;
        estimates = new Estimates(ledger.attempts().kinds(), horizon);
        headroom = new GpuHeadroom(claimants);
        OnNodes onNodes = ledger.attempts().onNodes();
        for (Fleet.Node node : fleet.nodes()) {
            for (Task task : onNodes.on(node.member.incarnation()).settled()) {
                headroom.observe(task);
                if (task.state() == JobState.RUNNING) {
                    estimates.observe(task.job(), node.host.speed(), task.elapsedMs(now));
                }
            }
        }
        if (whole().resources().containsKey(Devices.GPU)) {
            ledger.attempts().backlog().wantingGpus().forEach(headroom::observe);
        }
        meanSpeed = fleet.nodes().stream()
                .mapToDouble(node -> node.host.speed())
                .average()
                .orElse(1);
        fleet.nodes().forEach(node -> add(node, onNodes.on(node.member.incarnation())));
    }

    Horizon horizon() {
        return horizon;
    }

    long now() {
        return now;
    }

    List<Bin> bins() {
        return bins;
    }

    @Nullable
    Bin bin(String node) {
        return byId.get(node);
    }

    Suspects suspects() {
        return ledger.attempts().suspects();
    }

    GpuHeadroom headroom() {
        return headroom;
    }

    /** The soonest that the task could start there. */
    Slot slot(Task task, Bin bin) {
        return headroom.slotFor(task, estimate(task, bin), bin);
    }

    Estimate estimate(Task task, Bin bin) {
        return estimates.of(task.job(), bin.host().speed());
    }

    boolean isOfUnknownLength(Task task) {
        return estimates.isUnknown(task.job());
    }

    /** How long the running tasks should take from start to end; at least the horizon. */
    double meanRunMs() {
        return Math.max((double) horizon.millis(), runMs.getAverage());
    }

    /** When the first running task should end. */
    long nextEndMs() {
        return nextEndMs;
    }

    /** How many nodes and running tasks went into it. */
    long size() {
        return bins.size() + runMs.getCount();
    }

    /** The total resources of all the nodes. */
    Holding whole() {
        return fleet.whole();
    }

    /** What the queue has on nodes, even on those that are drained or silent. The caller may add to it. */
    Holding heldBy(String queue) {
        return held.computeIfAbsent(queue, ledger.jobs()::heldBy);
    }

    /** What a task counts for in a step, wherever it goes. */
    long work(Task task) {
        return estimates.of(task.job(), meanSpeed).work(0, horizon.millis());
    }

    /** How long the task should take on a node of the mean speed. */
    long durationMs(Task task) {
        return estimates.of(task.job(), meanSpeed).durationMs();
    }

    /**
     * The resources that the queue's attempts hold in the coming horizon, each multiplied by how long it is held.
     * Attempts that could be recalled are not counted.
     */
    Holding fixedHoldingOf(String queue) {
        return fixed.computeIfAbsent(queue, unused -> new Holding());
    }

    /** The needs that were found to fit no node. */
    List<Needs> unfit() {
        return eligible.entrySet().stream()
                .filter(entry -> entry.getValue().isEmpty())
                .map(Map.Entry::getKey)
                .toList();
    }

    boolean fits(Needs needs, Bin bin) {
        return fleet.fitting(needs).get(bin.index());
    }

    /**
     * The indices of the bins that such a task may go to. These are the bins that fit, less each set of nodes that a
     * stage avoids, as long as enough nodes remain.
     */
    BitSet eligible(Needs needs) {
        return eligible.computeIfAbsent(needs, unused -> {
            BitSet left = fleet.fitting(needs);
            for (Collection<String> nodes : stack.avoided(needs, this)) {
                BitSet rest = (BitSet) left.clone();
                nodes.stream().map(byId::get).filter(Objects::nonNull).forEach(bin -> rest.clear(bin.index()));
                left = fleet.suffice(rest, needs) ? rest : left;
            }
            return left;
        });
    }

    /** Whether what waits on this node is levelled again. Otherwise it counts as occupied. */
    boolean movesWork(Host host) {
        return host.executor().getRecalls() && horizon.turnaroundMs().isPresent();
    }

    /**
     * Adds the node's bin. A task that is being preempted counts as gone, and a gang's task counts as running from the
     * moment it is assigned.
     */
    private void add(Fleet.Node node, OnNodes.OnNode tasks) {
        Map<Task, Long> remaining = new LinkedHashMap<>();
        for (Task task : tasks.settled()) {
            long remainingMs = estimates.remainingMs(task.job(), node.host.speed(), task.elapsedMs(now));
            remaining.put(task, remainingMs);
            if (!task.isDisplaced()) {
                nextEndMs = Math.min(nextEndMs, remainingMs);
                runMs.accept(task.elapsedMs(now) + remainingMs);
                fixedHoldingOf(task.job().getQueue()).add(task.job(), (double) Math.min(remainingMs, horizon.millis()));
            }
        }
        Bin bin = new Bin(
                bins.size(),
                node,
                horizon,
                remaining,
                movesWork(node.host) ? tasks.waiting() : Set.of(),
                tasks.following());
        bins.add(bin);
        byId.put(node.host.id(), bin);
        tasks.following().forEach(task -> bin.account().follow(work(task)));
        if (!movesWork(node.host)) {
            tasks.waiting().forEach(task -> {
                Slot slot = slot(task, bin);
                bin.take(slot);
                fixedHoldingOf(task.job().getQueue())
                        .add(task.job(), slot.work() / slot.estimate().rate());
            });
        }
    }
}
