package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RecentJobs;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One node's attempts, as a state machine. Its inputs are assignments, completions and the time. Its outputs, through
 * {@link Effects}, are starts, interruptions and reports.
 *
 * <p>Attempts start in the order of their {@link WaitingLine}. When the first does not fit, a later one may start if,
 * by the estimates, that will not delay the first. The queue must be given each assignment once. Not thread-safe.
 */
public final class RunQueue {
    /**
     * Attempts start only for this long after the node last caught up with its assignments. After that, an order to
     * stop them could be waiting unread.
     */
    static final long TRUST_MS = 2000;

    /** How long a handler that was interrupted has to return, before the attempt is reported without it. */
    private static final long INTERRUPT_GRACE_MS = 10_000;

    private static final String ORPHANED = "the job ahead of it under its order key did not succeed there";

    /** None of these may block, or call back into the queue. */
    public interface Effects {
        /** {@code devices} has the indexes of the units that the attempt may use. */
        void start(Assignment assignment, Map<String, List<Integer>> devices);

        void interrupt(AttemptId attempt);

        void report(Report report);

        /** True while so many reports wait to be written that no more attempts should start. */
        default boolean isCongested() {
            return false;
        }
    }

    private final ExecutorInfo node;
    private final String incarnation;
    private final long killAfterMs;
    private final Effects effects;
    private final WaitingLine waiting = new WaitingLine();
    private final Followers followers = new Followers();
    private final RecentJobs<Job> recentJobs = new RecentJobs<>();
    private final Map<AttemptId, Occupant> running = new LinkedHashMap<>();
    private final Space free;
    private final CoreShares shares;
    private long newestStep;
    private long trustedUntil = Long.MIN_VALUE;
    private boolean draining;

    public RunQueue(ExecutorInfo node, String incarnation, Effects effects) {
        this(node, incarnation, 0, effects);
    }

    /** A command that is interrupted has {@code killAfterMs} longer to return than other handlers have. */
    public RunQueue(ExecutorInfo node, String incarnation, long killAfterMs, Effects effects) {
        this.killAfterMs = killAfterMs;
        this.node = node;
        this.incarnation = incarnation;
        this.effects = effects;
        free = Space.of(node);
        shares = new CoreShares(node.getCores());
    }

    /** Applies all the assignments of one read before dispatching, since a later record may stop an earlier one. */
    public void onAssignments(List<Assignment> assignments, long now) {
        Map<Action, Map<AttemptId, Assignment>> orders = new EnumMap<>(Action.class);
        for (Assignment assignment : assignments) {
            if (!assignment.getIncarnation().equals(incarnation)) {
                continue;
            }
            if (assignment.getAction() == Action.START) {
                admit(assignment, now);
            } else {
                orders.computeIfAbsent(assignment.getAction(), unused -> new LinkedHashMap<>())
                        .put(AttemptId.of(assignment), assignment);
            }
        }
        // In the order of the actions, which puts STOP ahead of GO.
        orders.forEach((action, which) -> {
            switch (action) {
                case STOP -> stop(which, now);
                // An attempt that has started is not recalled, and its reports tell the gateway so.
                case RECALL ->
                    giveBack(
                            entry -> which.containsKey(AttemptId.of(entry.assignment())),
                            "it was recalled, to start sooner elsewhere");
                case CONFIRM -> confirm(which.values());
                case GO ->
                    occupants(which.keySet()).stream()
                            .filter(entry -> !entry.hasStarted())
                            .forEach(entry -> start(entry, now));
                case PREEMPT -> which.values().forEach(order -> preempt(order, now));
                case START, UNKNOWN -> {}
            }
        });
        dispatch(now);
    }

    /** Notes that it has been given every assignment that was committed by the time {@code asOf}. */
    public void onCaughtUp(long asOf, long now) {
        trustedUntil = asOf + TRUST_MS;
        dispatch(now);
    }

    /** Kafka has acknowledged these reports. */
    public void onStored(List<Report> reports, long now) {
        for (Report report : reports) {
            if (report.getKind() == ReportKind.SUCCEEDED) {
                followers.onOutcome(AttemptId.of(report), true).forEach(waiting::add);
            }
        }
        dispatch(now);
    }

    /** The handler has returned. */
    public void onEnded(AttemptId id, Ending ending, long now) {
        Occupant entry = requireNonNull(running.get(id));
        vacate(entry);
        shares.onJobEnded(entry.job().getCores(), entry.elapsedMs(now), now);
        reportEnd(entry, ending, now);
        dispatch(now);
    }

    /**
     * Reports the starts of brief attempts that still run, and enforces timeouts. It also gives back attempts that have
     * waited too long, since some gateways do not recall them.
     */
    public void tick(long now) {
        for (Occupant entry : List.copyOf(running.values())) {
            if (entry.isUnannounced()) {
                effects.report(entry.progress());
            }
            if (!entry.hasStarted()) {
                if (entry.elapsedMs(now) >= entry.assignment.getPatienceMs()) {
                    giveBack(entry, "the rest of its gang did not get its room in time");
                }
            } else if (!entry.isInterrupted()) {
                if (entry.elapsedMs(now) >= entry.job().getTimeout().orElse(Long.MAX_VALUE)) {
                    interrupt(entry, Occupant.Interruption.TIMEOUT, now);
                }
            } else if (entry.interruptedForMs(now) >= interruptGraceMs(entry.job())) {
                reportEnd(entry, Ending.failed(""), now);
            }
        }
        giveBack(entry -> now - entry.since() >= entry.assignment().getPatienceMs(), "it waited too long on its node");
        dispatch(now);
    }

    /** From now on it starts nothing, and gives back whatever it is assigned. */
    public void drain(long now) {
        draining = true;
        running.values().stream()
                .filter(entry -> !entry.hasStarted())
                .toList()
                .forEach(entry -> giveBack(entry, "its node was shutting down"));
        dispatch(now);
    }

    /** Interrupts what still runs. Each of those attempts is given back, whatever its handler returns. */
    public void cutShort(long now) {
        running.values().forEach(entry -> interrupt(entry, Occupant.Interruption.SHUTDOWN, now));
    }

    /** Returns whether the node's direct feeds may have one more core. */
    public boolean lendCore(long now) {
        boolean granted = free.cores() - shares.lent() > claimedCores(now);
        shares.onAsked(granted, now);
        return granted;
    }

    public void onCoreReturned(long now) {
        shares.onReturned(now);
        dispatch(now);
    }

    /** Whether the next attempt lacks nothing but cores that have been lent. */
    public boolean wantsCoreBack(long now) {
        return claimedCores(now) > free.cores() - shares.lent();
    }

    public boolean isDraining() {
        return draining;
    }

    public int runningCount() {
        return running.size();
    }

    public int waitingCount() {
        return waiting.size() + followers.size();
    }

    public long coresInUse() {
        return node.getCores() - free.cores();
    }

    /**
     * The work that it has in the coming horizon.
     *
     * @param movable whether only running attempts count. Otherwise waiting ones do too, and so does any promise that
     *     has not reached it yet
     */
    public long occupied(long horizonMs, List<Promise> promised, boolean movable, long now) {
        long work = running.values().stream()
                .mapToLong(entry -> entry.estimate.work(entry.elapsedMs(now), horizonMs))
                .sum();
        return movable
                ? work
                : work
                        + waiting.work(horizonMs)
                        + promised.stream()
                                .filter(promise -> promise.getStep() > newestStep)
                                .mapToLong(Promise::getWork)
                                .sum();
    }

    private void admit(Assignment order, long now) {
        Assignment assignment = order;
        if (order.getAbridged()) {
            Job whole = recentJobs.get(order.getSequence()).orElse(null);
            if (whole == null) {
                giveBack(order, "Kafka lost the record with its payload");
                return;
            }
            assignment = JobRules.shallowCopy(order, new Assignment());
            assignment.setJob(whole);
        } else if (RecentJobs.isWorthKeeping(order.getJob())) {
            recentJobs.put(order.getSequence(), order.getJob());
        }
        Job job = assignment.getJob();
        long cost = assignment.getEstimate() > 0 ? assignment.getEstimate() : job.getCost();
        newestStep = Math.max(newestStep, assignment.getStep());
        WaitingLine.Entry entry = new WaitingLine.Entry(assignment, Estimate.of(cost, job, node.getSpeed()), now);
        switch (followers.admit(entry)) {
            case READY -> waiting.add(entry);
            case ORPHANED -> giveBack(assignment, ORPHANED);
            case FOLLOWS -> {}
        }
    }

    /**
     * Stops the attempts. Each order is answered with a report once its attempt is not running, since the gateway may
     * delay a clean-up until then.
     */
    private void stop(Map<AttemptId, Assignment> orders, long now) {
        takeOut(entry -> orders.containsKey(AttemptId.of(entry.assignment())));
        orders.forEach((id, order) -> {
            Occupant entry = running.get(id);
            if (entry != null && !entry.hasStarted()) {
                giveBack(entry, Occupant.STOPPED);
            } else if (entry != null && entry.owesReport()) {
                interrupt(entry, Occupant.Interruption.STOP, now);
                giveBackFollowersOf(id);
            } else {
                giveBack(order, Occupant.STOPPED);
            }
        });
    }

    /** Interrupts the attempt if it is running. The gateway preempts only attempts that it knows to have started. */
    private void preempt(Assignment order, long now) {
        Occupant entry = running.get(AttemptId.of(order));
        if (entry != null && entry.hasStarted()) {
            entry.displaceBy(order.getDisplacedBy().orElse(""));
            interrupt(entry, Occupant.Interruption.PREEMPTION, now);
        }
    }

    /**
     * Answers the gateway's question about attempts whose assignments or reports Kafka may have lost. A running attempt
     * is reported again, a waiting one needs no answer, and any other is given back.
     */
    private void confirm(Collection<Assignment> doubted) {
        Set<AttemptId> waits = Stream.concat(waiting.all(), followers.all())
                .map(entry -> AttemptId.of(entry.assignment()))
                .collect(Collectors.toSet());
        for (Assignment doubt : doubted) {
            Occupant entry = running.get(AttemptId.of(doubt));
            if (entry != null && entry.owesReport()) {
                effects.report(entry.progress());
            } else if (!waits.contains(AttemptId.of(doubt))) {
                giveBack(doubt, "Kafka lost the records of this attempt");
            }
        }
    }

    private void dispatch(long now) {
        if (draining) {
            giveBack(entry -> true, "its node was shutting down");
        }
        int place = 0;
        while (now < trustedUntil && free.cores() > shares.lent() && place < waiting.size() && !effects.isCongested()) {
            WaitingLine.Entry next = waiting.get(place);
            if (mayStart(next.job(), now)
                    && next.job().getCores() <= free.cores() - shares.lent()
                    && (place == 0 || Backfilling.mayPass(next, waiting.get(0).job(), running.values(), free, now))) {
                occupy(waiting.remove(place), now);
            } else {
                place++;
            }
        }
    }

    private boolean mayStart(Job job, long now) {
        return free.fits(job) && shares.allowsJob(job.getCores(), coresInUse(), now);
    }

    /** The cores that the first waiting attempt will take as soon as they are free, or 0 if it may not start. */
    private int claimedCores(long now) {
        return now < trustedUntil
                        && waiting.size() > 0
                        && mayStart(waiting.get(0).job(), now)
                ? waiting.get(0).job().getCores()
                : 0;
    }

    private void occupy(WaitingLine.Entry waited, long now) {
        Occupant entry = new Occupant(waited, free.take(waited.job()), now);
        running.put(entry.id(), entry);
        if (entry.job().getGang()) {
            effects.report(entry.progress());
        } else {
            start(entry, now);
        }
    }

    private void start(Occupant entry, long now) {
        entry.start(now);
        if (!entry.isBrief() || !entry.devices.isEmpty()) {
            effects.report(entry.progress());
        }
        effects.start(entry.assignment, entry.devices);
    }

    private void vacate(Occupant entry) {
        running.remove(entry.id());
        free.release(entry.job(), entry.devices);
    }

    private List<Occupant> occupants(Set<AttemptId> ids) {
        return ids.stream().map(running::get).filter(Objects::nonNull).toList();
    }

    private void giveBack(Predicate<WaitingLine.Entry> which, String reason) {
        takeOut(which).forEach(entry -> giveBack(entry.assignment(), reason));
    }

    private List<WaitingLine.Entry> takeOut(Predicate<WaitingLine.Entry> which) {
        List<WaitingLine.Entry> taken = waiting.removeAll(which);
        taken.addAll(followers.removeAll(which));
        return taken;
    }

    private void giveBack(Assignment assignment, String reason) {
        effects.report(Occupant.report(assignment, ReportKind.RETURNED, reason));
        giveBackFollowersOf(AttemptId.of(assignment));
    }

    /** Gives back the direct and indirect followers of an attempt that will not succeed on this node. */
    private void giveBackFollowersOf(AttemptId attempt) {
        Queue<WaitingLine.Entry> orphans = new ArrayDeque<>(followers.onOutcome(attempt, false));
        while (!orphans.isEmpty()) {
            Assignment orphan = orphans.remove().assignment();
            effects.report(Occupant.report(orphan, ReportKind.RETURNED, ORPHANED));
            orphans.addAll(followers.onOutcome(AttemptId.of(orphan), false));
        }
    }

    private void giveBack(Occupant unstarted, String reason) {
        vacate(unstarted);
        giveBack(unstarted.assignment, reason);
    }

    private void interrupt(Occupant entry, Occupant.Interruption why, long now) {
        if (!entry.isInterrupted()) {
            entry.interrupt(why, now);
            effects.interrupt(entry.id());
        }
    }

    private long interruptGraceMs(Job job) {
        return INTERRUPT_GRACE_MS + (job.getType().equals(JobRules.COMMAND) ? killAfterMs : 0);
    }

    private void reportEnd(Occupant entry, Ending ending, long now) {
        if (entry.owesReport()) {
            Report report = entry.end(ending, draining, now);
            effects.report(report);
            if (report.getKind() != ReportKind.SUCCEEDED) {
                giveBackFollowersOf(entry.id());
            }
        }
    }
}
