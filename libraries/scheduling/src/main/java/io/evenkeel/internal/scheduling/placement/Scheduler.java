package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Attempts;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.queues.StartRates;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.scheduling.step.StepTimings;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.JobState;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Assigns the ledger's waiting tasks to nodes, within the workloads that the nodes agreed on. With an automatic step
 * interval, the workloads stand from one step to the next, and the scheduler makes a new plan whenever a task has
 * changed. With any other interval, it makes one plan as each step ends.
 */
public final class Scheduler {
    /**
     * After a plan, the scheduler pauses 1 ms for this many nodes, running tasks and skipped cohorts. That keeps
     * planning to a fraction of the gateway's time.
     */
    private static final int ITEMS_PER_REST_MS = 200;

    /**
     * The next plan is delayed 1 ms for this many attempts that wait on nodes, because a plan must go through all of
     * them. The delay ends early once their number has halved.
     */
    private static final int WAITING_PER_DELAY_MS = 25;

    /** The least time between plans while no task changes. */
    private static final long MIN_CALM_MS = 50;

    /**
     * The longest pause between plans while no task changes. A plan is still needed then, because a queue may have been
     * resumed, or a task may have run long enough to be preempted.
     */
    private static final long MAX_CALM_MS = 500;

    /** Between plans, how often it sees whether nodes have come or gone. */
    private static final long NODES_PERIOD_MS = 100;

    /** How long room is held for a task once its victims have been told to go. */
    private static final long CLAIM_MS = 120_000;

    /**
     * What the scheduler has assigned and found since a step last ended.
     *
     * @param starved whether the last plan left tasks queued while some node had a core for them but no workload left
     * @param overdue whether the last plan found an attempt that should have started, and has not been heard of
     */
    record Activity(int attempts, long work, boolean starved, boolean overdue) {
        static final Activity NONE = new Activity(0, 0, false, false);
    }

    /**
     * What a scheduler needs to know of the nodes.
     *
     * @param members those that may be given work
     * @param isSlow says, given a node's incarnation, whether it keeps holding steps up
     */
    public record Nodes(Supplier<List<Member>> members, Predicate<String> isSlow) {}

    private final Ledger ledger;
    private final Attempts attempts;
    private final Queues queues;
    private final StartRates rates;
    private final Nodes nodes;
    private final PlacementStack stack;
    private final Fleet fleet;
    private final StepSettings steps;
    private final StepTimings timings;
    private final PoolClock clock;
    private final LongSupplier allowance;
    private final Fairness fairness = new Fairness();

    /**
     * The tasks for which others were preempted, and when. This need not be durable, because a new gateway finds those
     * tasks first in order anyway.
     */
    private final Map<Task, Long> claims = new LinkedHashMap<>();

    private Activity activity = Activity.NONE;
    private long plannedVersion = -1;
    private long nodesNotedAt = Long.MIN_VALUE / 2;

    private int waitingWhenPlanned;

    // No plan is made before pausedUntil. Before suppliedUntil, none is made while the nodes have enough waiting
    // attempts. Before calmUntil, none is made unless a task has changed.
    private long pausedUntil;
    private long suppliedUntil;
    private long calmUntil;

    /** {@code allowance} is the bytes that one plan may assign. */
    public Scheduler(
            Ledger ledger,
            Queues queues,
            Nodes nodes,
            Placement placement,
            StepSettings steps,
            StepTimings timings,
            PoolClock clock,
            LongSupplier allowance) {
        this.ledger = ledger;
        attempts = ledger.attempts();
        this.queues = queues;
        rates = new StartRates(
                queues,
                ledger.jobs(),
                clock,
                steps.interval().isAuto() ? 0 : steps.interval().millis());
        this.nodes = nodes;
        stack = new PlacementStack(placement);
        fleet = new Fleet(stack);
        this.steps = steps;
        this.timings = timings;
        this.clock = clock;
        this.allowance = allowance;
    }

    /** Spends the standing workloads, if there is cause to. */
    public void tick() {
        if (steps.interval().isAuto() && isPlanDue()) {
            place();
        }
    }

    /** Spends the workloads now. */
    public void place() {
        Snapshot snapshot = snapshot();
        snapshot.bins().forEach(bin -> bin.account().grant(bin.node().workload));
        Plan plan = plan(snapshot, Plan.MAX_SIZE);
        long work = new Orders(attempts, snapshot.horizon()).carryOut(plan);
        for (Plan.Start start : plan.starts) {
            String queue = start.slot().task().job().getQueue();
            fairness.onServed(queue);
            rates.onAssigned(queue);
        }
        plan.evictions.forEach(eviction -> claims.put(eviction.claimant(), clock.now()));
        long reachMs = snapshot.horizon().millis() - 1;
        boolean starved = !attempts.backlog().queues().isEmpty()
                && snapshot.bins().stream().anyMatch(bin -> bin.hasCoreWithin(reachMs) && !bin.hasRoomWithin(reachMs));
        activity =
                new Activity(activity.attempts() + plan.starts.size(), activity.work() + work, starved, plan.overdue);
        rest(snapshot, plan);
    }

    /** Whether a step that granted every node all of its room would lead to anything. */
    boolean wouldPlace() {
        if (!isPlanDue()) {
            return false;
        }
        Snapshot snapshot = snapshot();
        snapshot.bins().forEach(bin -> bin.account().grant(Workload.whole(bin.host())));
        Plan plan = plan(snapshot, 1);
        rest(snapshot, plan);
        return plan.size() > 0;
    }

    /** Adopts the workloads that a step has agreed on, which are keyed by incarnation. */
    void agree(Map<String, Workload> workloads) {
        noteNodes();
        fleet.agree(workloads);
        plannedVersion = -1;
        suppliedUntil = activity.starved() ? pausedUntil : suppliedUntil;
    }

    boolean lacksWorkload(Member member) {
        return fleet.lacksWorkload(member);
    }

    Activity activity() {
        return activity;
    }

    Activity takeActivity() {
        Activity taken = activity;
        activity = Activity.NONE;
        return taken;
    }

    Horizon horizon() {
        return Horizon.of(steps, timings);
    }

    Snapshot snapshot() {
        noteNodes();
        claims.entrySet()
                .removeIf(claim -> clock.now() - claim.getValue() > CLAIM_MS
                        || claim.getKey().state().compareTo(JobState.RUNNING) >= 0);
        return new Snapshot(fleet, stack, ledger, claims.keySet(), horizon(), clock.now());
    }

    private boolean isPlanDue() {
        if (clock.now() - nodesNotedAt >= NODES_PERIOD_MS) {
            noteNodes();
        }
        if (attempts.version() != plannedVersion) {
            boolean supplied =
                    clock.now() < suppliedUntil && 2 * attempts.onNodes().assigned() > waitingWhenPlanned;
            return clock.now() >= pausedUntil
                    && !supplied
                    && (attempts.hasWaitingTasks() || !ledger.jobs().orderKeys().isEmpty());
        }
        return clock.now() >= calmUntil && attempts.hasWaitingTasks();
    }

    private Plan plan(Snapshot snapshot, int limit) {
        fairness.observe(snapshot, attempts.backlog().queues(), queues);
        Plan plan = new Plan(limit, allowance.getAsLong());
        new Placer(snapshot, new Chooser(snapshot, stack, nodes.isSlow()), ledger, queues, rates, fairness, plan)
                .run(claims.keySet());
        snapshot.unfit().forEach(attempts.backlog()::park);
        return plan;
    }

    private void rest(Snapshot snapshot, Plan plan) {
        long horizonMs = snapshot.horizon().millis();
        waitingWhenPlanned = attempts.onNodes().assigned();
        timings.onPlanned(snapshot.size() / ITEMS_PER_REST_MS);
        pausedUntil = clock.now() + (snapshot.size() + plan.passedOver) / ITEMS_PER_REST_MS;
        suppliedUntil = pausedUntil + Math.min(waitingWhenPlanned / WAITING_PER_DELAY_MS, horizonMs / 2);
        long calmMs = waitingWhenPlanned > 0 ? 0 : Math.min(MAX_CALM_MS, snapshot.nextEndMs() - horizonMs);
        calmMs = Math.min(calmMs, rates.nextTokenMs(attempts.backlog().queues()));
        calmUntil = Math.max(suppliedUntil, pausedUntil + Math.max(MIN_CALM_MS, calmMs));
        plannedVersion = plan.isFull() ? -1 : attempts.version();
    }

    /**
     * Updates the fleet, and unparks the backlog if the nodes have changed. It must run before any cohort is parked as
     * fitting no node. Otherwise a node that left and came back would not be seen as a change, and the cohort would
     * stay parked.
     */
    private void noteNodes() {
        nodesNotedAt = clock.now();
        if (fleet.update(nodes.members().get())) {
            plannedVersion = -1;
            attempts.backlog().unparkAll();
        }
    }
}
