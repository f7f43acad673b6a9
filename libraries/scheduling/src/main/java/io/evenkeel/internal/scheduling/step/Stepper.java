package io.evenkeel.internal.scheduling.step;

import static java.util.Objects.requireNonNullElseGet;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Allocation;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens a step when there is work for one, and closes it as agreed or abandoned. One step is open at a time. Its number
 * is committed before any node hears of it, so no number is used twice, whichever gateway comes next.
 */
public final class Stepper {
    private static final Logger LOG = LoggerFactory.getLogger(Stepper.class);

    private static final long MAX_GATHERING_MS = 100;
    /** Keeps steps that fail at once from spinning. */
    private static final long RETRY_MS = 50;

    private static final int MAX_DOUBLINGS = 10;

    /** A round that takes this long, and a little more in a large pool, counts against the node that held it up. */
    private static final long NOTICE_MS = 100;

    private static final int NODES_PER_NOTICE_MS = 20;

    /**
     * The logs' end offsets are fetched again after this many steps. A reader that starts at a step's recorded offsets
     * therefore has to skip the records of fewer steps than this.
     */
    private static final int STEPS_PER_LOG_ENDS = 8;

    private final StepSettings settings;
    private final Roster roster;
    private final Membership membership;
    private final WorkSource source;
    private final Positions positions;
    private final LongSupplier wallClock;
    private final Outbox outbox;
    private final StepPlanner planner;
    private final StepTimings timings;

    /** The nodes whose allocation for the newest step has been passed on. */
    private final Set<String> heard = new HashSet<>();

    private long newest;
    private long levelHint;

    /**
     * How many steps have stalled since one agreed. Each doubles the next step's stall timeout, so that a pool which is
     * merely slow agrees in the end.
     */
    private int stalledInARow;

    /** The incarnations that took part in the last step that agreed. */
    private Set<String> lastAgreedMembers = Set.of();

    private long lastAgreed;
    private Optional<LogEnds> logEnds = Optional.empty();
    private LogEnds.@Nullable Inquiry inquiry;
    private long endsAskedAfter;

    private long nextTickAt;
    private boolean requested;
    private boolean lull;
    private @Nullable OpenStep open;

    /** Carries on after {@code last}, the newest step in the ledger. */
    public Stepper(
            StepSettings settings,
            Roster roster,
            WorkSource source,
            StepTimings timings,
            Positions positions,
            LongSupplier wallClock,
            Outbox outbox,
            Optional<StepRecord> last,
            long now) {
        this.settings = settings;
        this.roster = roster;
        membership = roster.membership();
        this.source = source;
        this.positions = positions;
        this.wallClock = wallClock;
        this.outbox = outbox;
        planner = new StepPlanner(settings, membership);
        this.timings = timings;
        nextTickAt = now;
        newest = last.map(StepRecord::getStep).orElse(0L);
        last.filter(step -> step.getState() == StepState.OPEN)
                .ifPresent(step -> abandon(
                        new OpenStep(step, List.of(), new OpenStep.Patience(0, 0), now),
                        "the gateway that opened it stopped",
                        now));
    }

    /** Asks for a step as soon as there are nodes, even if there is no work. */
    public void request() {
        requested = true;
    }

    public void onAllocation(Allocation allocation, long now) {
        if (allocation.getStep() != newest || !heard.add(allocation.getNode())) {
            return;
        }
        source.onAllocation(allocation);
        if (open != null) {
            open.add(allocation, now);
            if (open.isComplete()) {
                agree(open, now);
            }
        }
    }

    public void onHeartbeat(Heartbeat heartbeat, long now) {
        long known = heartbeat.getStep();
        if (known > newest) {
            // The ledger has lost steps, and nodes take part only in those with a new number.
            if (open != null) {
                abandon(
                        open,
                        "node %s has seen step %d, which the ledger has lost"
                                .formatted(Text.quote(heartbeat.getNode()), known),
                        now);
            }
            newest = known;
        }
        if (open != null) {
            open.onHeartbeat(heartbeat, now);
        }
    }

    public void tick(long now) {
        OpenStep step = open;
        if (step != null) {
            step.failure(membership, settings.timeout(), now).ifPresent(failure -> fail(step, failure, now));
        }
        boolean due = !settings.interval().equals(Interval.ON_DEMAND) && now >= nextTickAt && membership.rollCallDone();
        if (open != null || !(due || requested) || !membership.hearsPool(now)) {
            return;
        }
        List<Member> candidates = roster.members(now);
        if (settings.interval().isAuto() && !candidates.stream().allMatch(Member::drained)) {
            candidates = candidates.stream().filter(member -> !member.drained()).toList();
        }
        if (candidates.isEmpty() || !(requested || source.hasWork(candidates))) {
            lull = true;
            dropInquiry();
            return;
        }
        if (lull && !requested && !settings.interval().isAuto()) {
            // After an idle spell a step could open at once. But the first work may be the start of a burst, whose rest
            // would then wait a whole interval, so wait briefly for more.
            lull = false;
            nextTickAt = now + Math.min(MAX_GATHERING_MS, settings.interval().millis() / 10);
            return;
        }
        List<Member> members = source.invited(candidates);
        logEndsFor(members).ifPresent(ends -> open(members, ends, now));
    }

    /**
     * Returns the offsets from which the step's records can be read, or empty while they are being fetched. Fetching
     * costs a round trip, so recent offsets are reused if the last step agreed and had the same members. No allocation
     * is unread then, and those nodes are already reading the topics.
     */
    private Optional<LogEnds> logEndsFor(List<Member> members) {
        if (newest != lastAgreed
                || newest - endsAskedAfter >= STEPS_PER_LOG_ENDS
                || members.size() != lastAgreedMembers.size()
                || !allInLastAgreedStep(members)) {
            logEnds = Optional.empty();
        }
        if (logEnds.isEmpty()) {
            inquiry = requireNonNullElseGet(inquiry, () -> new LogEnds.Inquiry(positions));
            logEnds = inquiry.answer();
            endsAskedAfter = newest;
        }
        return logEnds;
    }

    private void dropInquiry() {
        if (inquiry != null) {
            inquiry.withdraw();
            inquiry = null;
        }
    }

    private boolean allInLastAgreedStep(List<Member> members) {
        return members.stream().allMatch(member -> lastAgreedMembers.contains(member.incarnation()));
    }

    private void open(List<Member> members, LogEnds ends, long now) {
        newest++;
        dropInquiry();
        heard.clear();
        requested = false;
        nextTickAt = now + settings.interval().millis();
        long stallMs = patienceWith(members);
        long noticeMs = settings.interval().isAuto()
                ? Math.min(stallMs, NOTICE_MS + members.size() / NODES_PER_NOTICE_MS)
                : stallMs;
        long capacity = planner.capacity(members);
        Offer offer = source.offer(members, Math.max(0, Quantities.MAX_TOTAL_WORK - capacity));
        StepRecord opening = StepRecord.newBuilder()
                .setStep(newest)
                .setState(StepState.OPEN)
                .setOpenedAt(wallClock.getAsLong())
                .setNodes(members.size())
                .setArrivals(offer.work())
                .setFeed(offer.feed())
                .setArrivalsFrom(ends.arrivals())
                .setAllocationsFrom(ends.allocations())
                .build();
        open = new OpenStep(opening, members, new OpenStep.Patience(noticeMs, stallMs), now);
        if (capacity >= Quantities.MAX_TOTAL_WORK && opening.getArrivals() == 0) {
            abandon(
                    open,
                    "the nodes' capacity over one horizon reaches the limit of %d; shorten the horizon"
                            .formatted(Quantities.MAX_TOTAL_WORK),
                    now);
            return;
        }
        outbox.put(opening);
        planner.plan(newest, members, offer, levelHint, noticeMs, ends.exchange())
                .forEach(outbox::sendAfterCommit);
    }

    /**
     * Returns how long a round may stall before the step is abandoned. A dead node is given work until a step detects
     * it, so with an automatic interval the timeout is short. The configured timeout applies to steps that are expected
     * to be slow: a new node's first step, and any step in which nodes read other partitions than before.
     */
    private long patienceWith(List<Member> members) {
        boolean settled = settings.interval().isAuto()
                && allInLastAgreedStep(members)
                && (members.size() == lastAgreedMembers.size()
                        || settings.sharesOnePartition(lastAgreedMembers.size()));
        long patienceMs = Math.min(settings.stallTimeout().toMillis(), settled ? timings.silenceMs() : Long.MAX_VALUE);
        return Math.min(
                patienceMs << Math.min(stalledInARow, MAX_DOUBLINGS),
                Math.max(patienceMs, settings.timeout().toMillis()));
    }

    private void agree(OpenStep step, long now) {
        StepRecord outcome = step.outcome(null, now);
        timings.onAgreed(outcome.getDurationMs(), now);
        open = null;
        if (settings.interval().isAuto()) {
            nextTickAt = timings.nextStepAt();
        }
        stalledInARow = 0;
        lastAgreed = step.number();
        lastAgreedMembers = step.members().stream().map(Member::incarnation).collect(toSet());
        roster.onAgreed(step.members(), settings.interval().isAuto() ? step.late() : Set.of());
        outcome.setAssigned(source.onAgreed(step.number(), roster.members(now), step.allocations()));
        source.complete(outcome);
        outbox.put(outcome);
        levelHint = outcome.getLevel();
        LOG.debug(
                "Step {} agreed on level {} in {}",
                step.number(),
                outcome.getLevel(),
                Plurals.count(outcome.getRounds(), "round"));
    }

    private void fail(OpenStep step, OpenStep.Failure failure, long now) {
        // In or just after an outage every node is late, and none is to blame.
        if (membership.hearsPool(now) && membership.rollCallDone()) {
            failure.culprits()
                    .forEach(culprit -> roster.suspend(culprit, step.patience().stallMs(), now));
            stalledInARow += failure.stalled() ? 1 : 0;
        }
        abandon(step, failure.reason(), now);
    }

    private void abandon(OpenStep step, String reason, long now) {
        open = null;
        nextTickAt =
                settings.interval().isAuto() ? now + Math.max(timings.restMs(), RETRY_MS) : Math.max(nextTickAt, now);
        outbox.put(step.outcome(reason, now));
        LOG.warn("Step {} was abandoned: {}", step.number(), reason);
    }
}
