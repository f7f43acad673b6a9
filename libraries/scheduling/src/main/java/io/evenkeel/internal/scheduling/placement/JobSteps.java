package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Attempts;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.step.Offer;
import io.evenkeel.internal.scheduling.step.SlowNodes;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.schemas.Allocation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The source of work for the steps about jobs. It decides when the workloads need renewing, offers the waiting and the
 * expected work, and hands the result to the {@link Scheduler}.
 */
public final class JobSteps implements WorkSource {
    /** While work flows or the nodes' loads change, no standing workload gets much older than this. */
    private static final long RENEWAL_MS = 1000;

    /** A change in a node's utilisation that is worth a step. */
    private static final double DRIFT = 0.1;

    /**
     * A step expects new work of at least {@code capacity ÷ EXPECTED_DIVISOR}, so that the workloads have room for jobs
     * that arrive before the next step.
     */
    private static final int EXPECTED_DIVISOR = 8;

    private static final long FIRST_PAUSE_MS = 50;

    private final Scheduler scheduler;
    private final Attempts attempts;
    private final Queues queues;
    private final SlowNodes slow;
    private final PoolClock clock;

    /**
     * Each node's utilisation when the last step opened, by incarnation. {@code held} has the work of its attempts at
     * that time.
     */
    private final Map<String, Double> utilisations = new HashMap<>();

    private final Map<String, Long> held = new HashMap<>();

    private long agreedAt;
    private long level;
    private boolean needed;

    /**
     * The pause before another step is opened for waiting tasks. It doubles while steps do not help, as when the nodes
     * are busy with work other than jobs.
     */
    private long pauseMs;

    public JobSteps(Scheduler scheduler, Attempts attempts, Queues queues, SlowNodes slow, PoolClock clock) {
        this.scheduler = scheduler;
        this.attempts = attempts;
        this.queues = queues;
        this.slow = slow;
        this.clock = clock;
    }

    @Override
    public boolean hasWork(List<Member> members) {
        Horizon horizon = scheduler.horizon();
        long ageMs = clock.now() - agreedAt;
        if (!horizon.standing()) {
            // The step may not open at once, so a positive answer is remembered until it does.
            needed = attempts.hasWaitingTasks() && (needed || (ageMs >= pauseMs && scheduler.wouldPlace()));
            return needed;
        }
        Scheduler.Activity activity = scheduler.activity();
        boolean waits = attempts.hasWaitingTasks();
        List<Member> invited = invited(members);
        return invited.stream().anyMatch(scheduler::lacksWorkload)
                || (waits && activity.starved() && ageMs >= pauseMs)
                // A step finds out within moments whether the node is still there.
                || (waits && activity.overdue() && ageMs >= Math.max(pauseMs, horizon.slackMs()))
                || (activity.attempts() > 0 && (ageMs >= RENEWAL_MS || slow.anyInDoubt(invited)))
                || (ageMs >= RENEWAL_MS && invited.stream().anyMatch(this::hasDrifted));
    }

    /**
     * Leaves out the nodes that are excluded for being slow, unless that is all of them. Such a node keeps the workload
     * that it has.
     */
    @Override
    public List<Member> invited(List<Member> members) {
        List<Member> prompt = members.stream()
                .filter(member -> !slow.isLeftOut(member.incarnation()))
                .toList();
        return prompt.isEmpty() ? members : prompt;
    }

    @Override
    public Offer offer(List<Member> members, long limit) {
        needed = false;
        Snapshot snapshot = scheduler.snapshot();
        JobOffer offer = new JobOffer(snapshot, members, limit);
        offer.addWaiting();
        offer.addBacklog(attempts.backlog(), queues);
        if (snapshot.horizon().standing()) {
            // Twice what has lately been assigned in one horizon.
            long horizonMs = snapshot.horizon().millis();
            double recent = 2.0 * scheduler.activity().work() * horizonMs / Math.max(horizonMs, clock.now() - agreedAt);
            offer.addExpected(Math.max(offer.capacity() / EXPECTED_DIVISOR, Math.round(recent)));
        }
        utilisations.clear();
        held.clear();
        members.forEach(member -> utilisations.put(member.incarnation(), utilisationOf(member)));
        snapshot.bins().forEach(bin -> held.put(bin.node().member.incarnation(), offer.heldOn(bin)));
        return offer.toOffer(attempts.onNodes());
    }

    @Override
    public int onAgreed(long step, List<Member> members, Map<String, Allocation> allocations) {
        Map<String, Workload> workloads = new HashMap<>();
        for (Member member : members) {
            Allocation allocation = allocations.get(member.id());
            Long known = held.get(member.incarnation());
            if (allocation != null && known != null) {
                workloads.put(member.incarnation(), Workload.of(allocation, known));
            }
        }
        scheduler.agree(workloads);
        boolean standing = scheduler.horizon().standing();
        if (!standing) {
            scheduler.place();
        }
        Scheduler.Activity activity = scheduler.takeActivity();
        long before = level;
        level = allocations.values().stream()
                .mapToLong(Allocation::getLevel)
                .findAny()
                .orElse(0);
        boolean inVain =
                standing ? (activity.starved() || activity.overdue()) && level <= before : activity.attempts() == 0;
        pauseMs = inVain ? Math.min(RENEWAL_MS, Math.max(FIRST_PAUSE_MS, 2 * pauseMs)) : 0;
        agreedAt = clock.now();
        return activity.attempts();
    }

    private boolean hasDrifted(Member member) {
        Double before = utilisations.get(member.incarnation());
        return before != null && member.executor().isPresent() && Math.abs(utilisationOf(member) - before) >= DRIFT;
    }

    private static double utilisationOf(Member member) {
        return Math.min(1, member.usage().getUtilisation());
    }
}
