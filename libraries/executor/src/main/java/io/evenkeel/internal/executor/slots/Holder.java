package io.evenkeel.internal.executor.slots;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.OpenLine;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in one direct feed, as a state machine. Its inputs are grants, fetched records and the time. Its
 * outputs are cursors to read from, commits and reports, which the driver asks for when it has a reader or a producer
 * free. The records go to handlers in a {@link HandlerHolder}, and to poll loops in a {@link ConsumerHolder}. Not
 * thread-safe.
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
public abstract sealed class Holder<R> permits HandlerHolder, ConsumerHolder {
    /**
     * A holder is <i>pressed</i>, or short of cores, once a line has waited this long for a core, or each core has
     * {@code PRESSED_BACKLOG_MS} of work waiting.
     */
    static final long PRESSED_WAIT_MS = 20;

    static final long PRESSED_BACKLOG_MS = 200;

    /**
     * A holder starts records only for {@code TRUST × lease} after its last write that is known to have reached Kafka
     * in time. After that it may have been fenced, and a transaction must renew the trust.
     */
    private static final double TRUST = 0.6;

    private static final long MAX_LINGER_MS = 25;

    final SortedMap<Integer, HeldPartition<R>> partitions = new TreeMap<>();
    final Lines<R> lines;
    final Commits<R> commits;
    final Reports<R> reports;
    final RunTimes times = new RunTimes();

    private final ReadPlan<R> reading;
    private final double speed;
    private Grant grant;
    private long maxBytes;
    private long trustedUntil;
    private boolean leaving;
    private @Nullable String problem;

    /**
     * The caller must already have initialised the holder's transactional id.
     *
     * @param maxBytes for the records that wait, and as much again for those whose outcomes are not committed yet
     */
    Holder(Grant invitation, String incarnation, Lines<R> lines, double speed, long maxBytes, long now) {
        String feed = FeedNames.of(invitation.getFeed());
        this.lines = lines;
        this.speed = speed;
        this.maxBytes = maxBytes;
        grant = invitation;
        commits = new Commits<>(feed, now);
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

    /**
     * Wraps a report in a heartbeat, which also renews the holder's lease. Gateways are not configured with the feeds
     * of consumers, so the heartbeat declares such a feed as well.
     */
    public static Heartbeat envelope(String node, String holder, FeedSpec feed, HolderReport report) {
        List<FeedSpec> declared = feed.getPolled() && !report.getLeaving() ? List.of(feed) : List.of();
        return new Heartbeat(node, holder, 0L, false, null, null, null, null, null, 0L, declared, null, report, "");
    }

    /** How many of its records can run at once. */
    public abstract int cores();

    /** How many cores are at work on its records. */
    public abstract int running();

    /** The remaining work of the running records, within this horizon. */
    public abstract long occupied(long horizonMs, long now);

    /** Stops what still runs, as far as it can. */
    public abstract void cutShort(long now);

    /** The mean time of a record on this node. Never 0. */
    abstract double meanMs(long now);

    /** Whether some record lacks nothing but a core. */
    abstract boolean wantsCore(long now);

    /** Whether records have waited for a core for so long that a step should look at it. */
    abstract boolean isPressed(long now);

    /** Whether a recall of the slot would be obeyed in about the time of a step. */
    abstract boolean isSoonIdle(HeldSlot<R> slot, double meanMs);

    /** Called after a newer grant has been applied, and before its recalls are obeyed. */
    abstract void onGranted(Grant next, long now);

    abstract void onTick(long now);

    /** A line has come with its slot from a node that was lost. */
    void onOrphaned(Line<R> line, long now) {}

    /** The next attempts of these lines have been counted in a commit. */
    void onAnnounced(List<Line<R>> announced) {}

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

    /** The memory that the waiting records and the uncommitted outcomes take now. */
    public long bytes() {
        return lines.bytes() + commits.bytes();
    }

    /**
     * How long the head reader may rest between polls. Records that take long gain nothing from being read at once, and
     * a fetch for each would cost the brokers more than the records do.
     */
    public long lingerMs(long now) {
        return lines.count() == 0 ? 0 : Math.min(MAX_LINGER_MS, (long) (meanMs(now) / 10));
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
        reports.tell(report -> report.setEpoch(next.getEpoch()));
        Set<Integer> leased = next.getLeases().stream()
                .map(lease -> lease.getGranted().getPartition())
                .collect(toSet());
        partitions.values().removeIf(partition -> partition.slots.isEmpty() && !leased.contains(partition.index));
        next.getLeases().forEach(lease -> onLease(lease, now));
        onGranted(next, now);
        obeyRecalls(now);
    }

    public void tick(long now) {
        lines.endRests(now);
        lines.trim(partitions.values(), now);
        onTick(now);
        reports.setPressed(isPressed(now));
        if (now >= trustedUntil && commits.isIdle()) {
            // The process may have been paused and fenced meanwhile. A transaction will show whether it was.
            partitions.values().stream()
                    .filter(partition -> !partition.slots.isEmpty())
                    .limit(1)
                    .forEach(commits::probe);
        }
    }

    public boolean isCommitDue(long now) {
        return commits.isDue(lines.count(), now >= trustedUntil || commits.bytes() >= maxBytes / 2, now);
    }

    /** Begins a commit, which must be due. The caller must then call {@link #onCommitted} or discard this holder. */
    public Commit<R> beginCommit(long now) {
        return commits.begin(!feed().getPolled() || now >= trustedUntil, now);
    }

    /** Why the commit that is under way cannot be written yet. */
    public void onCommitHeldUp(String reason) {
        problem = "its replies and dead letters wait: " + reason;
    }

    /**
     * Called when Kafka has the commit. A transaction proves that the holder has not been fenced, and so renews its
     * trust. A plain write proves nothing, and is valid only if it ended before the trust lapsed.
     */
    public void onCommitted(long now) {
        Commits.Pending<R> done = commits.end();
        problem = null;
        if (done.commit().transactional()) {
            trustedUntil = Math.max(trustedUntil, done.beganAt() + trustMs());
        }
        if (done.commit().transactional() || now < trustedUntil) {
            commits.confirm();
        }
        onAnnounced(done.announced().stream().filter(line -> line.slot.isHeld()).toList());
        reports.onCommitted(done);
    }

    public boolean isReportDue(long now) {
        return reports.isDue(now);
    }

    public HolderReport nextReport(long now) {
        HolderReport report = reports.next(problem, meanMs(now), now);
        report.setCores(cores());
        report.setBusyMs(times.totalMs());
        return report;
    }

    /**
     * Renews the trust, since Kafka has a report that was made at {@code madeAt}. A trust that has lapsed is not
     * renewed, because the report may have come too late to prevent fencing.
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
        Backlog backlog = Backlog.of(this, speed, horizonMs, now);
        if (wantsCore(now)) {
            reports.offer(backlog.offers());
        }
        return backlog.work();
    }

    /** From now on it starts nothing, and releases each slot as soon as nothing runs in it. */
    public void leave(long now) {
        leaving = true;
        reports.tell(report -> report.setLeaving(true));
        obeyRecalls(now);
    }

    /** Whether it has no slots, and has committed and reported all that it had. */
    public boolean isEmpty(long now) {
        return partitions.values().stream().allMatch(partition -> partition.slots.isEmpty())
                && commits.isIdle()
                && !reports.isDue(now);
    }

    /** Whether it has been told to leave. */
    public boolean isLeaving() {
        return leaving;
    }

    Grant grant() {
        return grant;
    }

    /** Whether it may start records at all. */
    boolean mayStart(long now) {
        return now < trustedUntil && commits.bytes() < maxBytes;
    }

    /** Releases those of the slots that were recalled, and in which nothing runs any longer. */
    void releaseIfDue(Collection<HeldSlot<R>> slots, long now) {
        Set<HeldSlot<R>> due = new LinkedHashSet<>(slots);
        due.removeIf(slot -> !slot.recalled || slot.running > 0 || !slot.isHeld());
        if (due.isEmpty()) {
            return;
        }
        due.forEach(slot ->
                slot.lines.values().stream().filter(line -> line.announced).forEach(line -> line.countAttempts(-1)));
        due.stream()
                .collect(groupingBy(slot -> slot.partition, LinkedHashMap::new, toList()))
                .forEach((partition, own) -> {
                    partition.release(own, now);
                    commits.onReleased(partition);
                });
        lines.close(due);
    }

    private void onLease(Lease lease, long now) {
        HeldPartition<R> partition = partitions.computeIfAbsent(
                lease.getGranted().getPartition(), unused -> new HeldPartition<>(lease, feed().getPolled()));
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
    }

    private void adopt(HeldSlot<R> slot, SlotProgress progress, long now) {
        slot.partition.add(slot);
        for (OpenLine open : progress.lines()) {
            Line<R> line = lines.open(new Line<>(open, slot, now));
            if (progress.suspect()) {
                onOrphaned(line, now);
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
        releaseIfDue(idle, now);
        lines.haltRevoked();
    }

    private long trustMs() {
        return Math.round(grant.getLeaseMs() * TRUST);
    }
}
