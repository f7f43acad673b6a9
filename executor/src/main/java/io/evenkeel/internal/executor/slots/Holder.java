package io.evenkeel.internal.executor.slots;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.OpenLine;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in one direct feed, as a state machine: grants, fetched records, ended attempts and the time in;
 * cursors, turns, commits and reports out. Whoever drives it asks for each of those when it has a reader, a core or a
 * producer free. Not thread-safe.
 *
 * <p>A holder commits under a transactional id that is used once, and that it takes before its first report. The
 * gateway fences that id before it gives the holder's slots to another. If a commit fails, or might have, the holder is
 * thrown away with all that it knew, and the node starts a new one.
 *
 * <p>A slot leaves in an orderly way like this: a grant recalls it; the holder waits until nothing runs in it, starts
 * nothing more there, and commits its progress as released; a report then takes that progress to the gateway.
 *
 * @param <R> a record, into which it never looks
 */
public final class Holder<R> {
    /** The part of its lease for which it starts records after it last knew that Kafka was hearing it. */
    private static final double TRUST = 0.6;

    /** It is pressed once a line has waited this long for a core, or its cores have this much work waiting. */
    private static final long PRESSED_WAIT_MS = 20;

    private static final long PRESSED_BACKLOG_MS = 200;

    private static final long MAX_LINGER_MS = 25;

    private final ExecutorInfo node;
    private final SortedMap<Integer, HeldPartition<R>> partitions = new TreeMap<>();
    private final Lines<R> lines;
    private final Commits<R> commits;
    private final Turns<R> turns;
    private final Reports<R> reports;
    private final ReadPlan<R> reading;
    private Grant grant;
    private long maxBytes;
    private long trustedUntil;
    private boolean leaving;
    private @Nullable String problem;

    /**
     * Its transactional id must be in hand.
     *
     * @param maxBytes for the records that wait, and as much again for those whose outcomes are not committed yet
     * @param killAfterMs how much longer than other handlers a command has to return once it is interrupted
     * @param interrupter must not block, or call back
     */
    public Holder(
            Grant invitation,
            String incarnation,
            ExecutorInfo node,
            long maxBytes,
            long killAfterMs,
            Consumer<Turn<R>> interrupter,
            long now) {
        String feed = FeedNames.of(invitation.getFeed());
        this.node = node;
        this.maxBytes = maxBytes;
        grant = invitation;
        lines = new Lines<>(node.getCores(), maxBytes, now);
        commits = new Commits<>(feed, now);
        turns = new Turns<>(invitation.getFeed(), lines, commits, node.getCores(), killAfterMs, interrupter);
        reports = new Reports<>(Reports.blank(feed, incarnation), partitions.values(), now);
        reading = new ReadPlan<>(partitions, lines, commits, reports);
        trustedUntil = now + trustMs();
    }

    /** What a node reports in place of a holder that it cannot start. */
    public static HolderReport faultReport(String feed, String incarnation, String fault) {
        HolderReport report = Reports.blank(feed, incarnation);
        report.setFault(fault);
        return report;
    }

    /** Reports travel among the heartbeats, where they keep the lease of their holder alive. */
    public static Heartbeat envelope(String node, String holder, HolderReport report) {
        return new Heartbeat(node, holder, 0L, false, null, null, null, null, null, 0L, List.of(), null, report);
    }

    public FeedSpec feed() {
        return grant.getFeed();
    }

    public ReadPlan<R> reading() {
        return reading;
    }

    public void setMemory(long bytes) {
        maxBytes = bytes;
        lines.setMemory(bytes);
    }

    /** What its records take now. */
    public long bytes() {
        return lines.bytes() + commits.bytes();
    }

    /**
     * How long the head reader may rest between polls. Records that take long gain nothing from being read at once, and
     * a fetch for each would cost the brokers more than the records do.
     */
    public long lingerMs(long now) {
        return lines.count() == 0 ? 0 : Math.min(MAX_LINGER_MS, (long) (turns.meanMs(now) / 10));
    }

    public int running() {
        return turns.running().size();
    }

    /** Whether time alone may soon give it something to do. */
    public boolean isBusy() {
        return lines.count() > running() || commits.isWaiting();
    }

    public void onGrant(Grant next, long now) {
        if (next.getEpoch() <= grant.getEpoch()) {
            return;
        }
        grant = next;
        turns.onGrant(next, now);
        reports.tell(report -> report.setEpoch(next.getEpoch()));
        Set<Integer> leased = next.getLeases().stream()
                .map(lease -> lease.getGranted().getPartition())
                .collect(toSet());
        partitions.values().removeIf(partition -> partition.slots.isEmpty() && !leased.contains(partition.index));
        next.getLeases().forEach(lease -> onLease(lease, now));
        obeyRecalls(now);
    }

    /** Whether {@link #next} would find something to do for a core. */
    public boolean wantsCore(long now) {
        return now < trustedUntil && commits.bytes() < maxBytes && turns.wantsCore(now);
    }

    /** The attempt that a free core is to run, if there is one. It must lead to one call of {@link #onEnded}. */
    public @Nullable Turn<R> next(long now) {
        return wantsCore(now) ? turns.next(now) : null;
    }

    public void onEnded(Turn<R> turn, Completion completion, long now) {
        turns.onEnded(turn, completion, leaving, now);
        HeldSlot<R> slot = turn.line.slot;
        if (slot.recalled && slot.running == 0 && slot.equals(slot.partition.slots.get(slot.index))) {
            release(Set.of(slot), now);
        }
    }

    public void tick(long now) {
        lines.endRests(now);
        lines.trim(partitions.values(), now);
        turns.tick(now).forEach(deaf -> onEnded(deaf, Completion.failed(""), now));
        reports.setPressed(isPressed(now));
        if (now >= trustedUntil && commits.isIdle()) {
            // It may have been paused, and fenced meanwhile. A commit will tell.
            partitions.values().stream()
                    .filter(partition -> !partition.slots.isEmpty())
                    .limit(1)
                    .forEach(commits::probe);
        }
    }

    public boolean isCommitDue(long now) {
        return commits.isDue(lines.count(), now >= trustedUntil || commits.bytes() >= maxBytes / 2, now);
    }

    /** It must be due, and must lead to {@link #onCommitted} or to the end of this holder. */
    public Commit<R> beginCommit(long now) {
        return commits.begin(now);
    }

    /** Why the commit that is under way cannot be written yet. */
    public void onCommitHeldUp(String reason) {
        problem = "its replies and dead letters wait: " + reason;
    }

    public void onCommitted() {
        Commits.Pending<R> done = commits.end();
        problem = null;
        trustedUntil = Math.max(trustedUntil, done.beganAt() + trustMs());
        done.announced().stream()
                .filter(line -> line.slot.equals(line.slot.partition.slots.get(line.slot.index)))
                .forEach(lines::putFirst);
        reports.onCommitted(done);
    }

    public boolean isReportDue(long now) {
        return reports.isDue(now);
    }

    public HolderReport nextReport(long now) {
        return reports.next(problem, now);
    }

    /**
     * Kafka has a report that was made at this time. After a lapse that proves nothing, for it may have come too late.
     */
    public void onReported(long madeAt, long now) {
        if (now < trustedUntil) {
            trustedUntil = Math.max(trustedUntil, madeAt + trustMs());
        }
    }

    /**
     * The work that waits on it, for a step that has begun. Its next report offers the slots that it could give away.
     */
    public long backlog(long horizonMs, long now) {
        Backlog backlog = Backlog.of(partitions.values(), turns.meanMs(now), horizonMs, node.getSpeed());
        if (wantsCore(now)) {
            reports.offer(backlog.offers());
        }
        return backlog.work();
    }

    /**
     * What is left of its running records over this horizon. One that has already run for long is likely to be a long
     * one.
     */
    public long occupied(long horizonMs, long now) {
        double meanMs = turns.meanMs(now);
        return Math.round(node.getSpeed()
                * turns.running().stream()
                        .mapToDouble(
                                turn -> Math.min((double) horizonMs, Math.max(meanMs, (now - turn.startedAt) / 2.0)))
                        .sum());
    }

    /** From now on it starts nothing, and releases each slot as soon as nothing runs in it. */
    public void leave(long now) {
        leaving = true;
        reports.tell(report -> report.setLeaving(true));
        obeyRecalls(now);
    }

    /** Interrupts what still runs. Those attempts do not count, whatever their handlers return. */
    public void cutShort(long now) {
        turns.cutShort(now);
    }

    /** Whether it has no slots, and has committed and reported all that it had. */
    public boolean isEmpty(long now) {
        return partitions.values().stream().allMatch(partition -> partition.slots.isEmpty())
                && commits.isIdle()
                && !reports.isDue(now);
    }

    private void onLease(Lease lease, long now) {
        HeldPartition<R> partition =
                partitions.computeIfAbsent(lease.getGranted().getPartition(), unused -> new HeldPartition<>(lease));
        if (lease.getGeneration() != partition.lease.getGeneration()) {
            partition.cut = null;
            partition.end = 0;
        }
        partition.lease = lease;
        BitSet leased = Slots.fromBytes(lease.getSlots());
        partition.released.keySet().removeIf(slot -> !leased.get(slot));
        SlotProgress.unpack(lease.getGranted()).forEach((index, progress) -> {
            if (!partition.knows(index, progress.epoch())) {
                adopt(new HeldSlot<>(partition, index, lease.getGeneration(), progress, now), progress, now);
            }
        });
        if (!lease.getSkips().isEmpty()) {
            turns.hurrySkips(partition, now);
        }
    }

    private void adopt(HeldSlot<R> slot, SlotProgress progress, long now) {
        slot.partition.add(slot);
        for (OpenLine open : progress.lines()) {
            Line<R> line = lines.open(new Line<>(open, slot, now));
            if (progress.suspect()) {
                turns.restAfterLoss(line, now);
            }
            lines.requeue(line, now);
        }
    }

    private void obeyRecalls(long now) {
        Set<HeldSlot<R>> idle = new LinkedHashSet<>();
        for (HeldPartition<R> partition : partitions.values()) {
            partition.onSlotsChanged();
            BitSet recalled = Slots.fromBytes(partition.lease.getRecalled());
            BitSet revoked = Slots.fromBytes(partition.lease.getRevoked());
            for (HeldSlot<R> slot : partition.slots.values()) {
                boolean wasRevoked = slot.revoked;
                slot.revoked = leaving || revoked.get(slot.index);
                slot.recalled = slot.revoked || recalled.get(slot.index);
                if (slot.recalled && slot.running == 0) {
                    idle.add(slot);
                } else if (wasRevoked && !slot.revoked) {
                    List.copyOf(slot.lines.values()).forEach(line -> lines.wake(line, now));
                }
            }
        }
        release(idle, now);
        lines.haltRevoked();
    }

    private void release(Set<HeldSlot<R>> slots, long now) {
        for (HeldSlot<R> slot : slots) {
            slot.lines.values().stream().filter(line -> line.announced).forEach(line -> line.countAttempts(-1));
            slot.partition.release(slot, now);
            commits.onReleased(slot.partition);
        }
        lines.close(slots);
    }

    private boolean isPressed(long now) {
        Line<R> first = lines.peek();
        if (first == null || !wantsCore(now)) {
            return false;
        }
        double waitingMs = (double) lines.bytes() / first.first().bytes() * turns.meanMs(now);
        return now - first.readySince >= PRESSED_WAIT_MS
                || (running() >= node.getCores() && waitingMs >= (double) PRESSED_BACKLOG_MS * node.getCores());
    }

    private long trustMs() {
        return Math.round(grant.getLeaseMs() * TRUST);
    }
}
