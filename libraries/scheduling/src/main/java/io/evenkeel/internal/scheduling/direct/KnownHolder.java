package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.HolderEntry;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.PartitionLoad;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.SlotOffer;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** What the gateway knows of one holder, and what it last told it. */
final class KnownHolder {
    private static final long RESEND_MS = 1000;

    /** How long a burst takes to arrive, and a holder to learn its size. */
    private static final long SETTLING_MS = 400;

    final String id;
    final String node;
    final String incarnation;

    /** Its share of the feed's rate; 0 for no limit. */
    double rate;

    /** Null until this gateway has had one. */
    @Nullable
    HolderReport report;

    /** Its node, while that takes part in the pool and can run the feed. */
    @Nullable
    Member member;

    List<SlotOffer> offers = List.of();
    long pressedAt = Long.MIN_VALUE / 2;

    /** Whether its node has started another holder. */
    boolean superseded;

    /** Whether it is being fenced. It is told nothing more, and is no longer believed. */
    boolean lost;

    /** The runs and lines that it has been granted, and has not acknowledged. */
    int unacknowledged;

    /** Without its epoch, and without the progress that it carried. */
    private @Nullable Grant told;

    /** The part of its totals that has been counted as usage. It commits with that usage. */
    private long countedRecords;

    private long countedMs;
    private long pressedSince;
    private long toldEpoch;
    private long toldAt;

    KnownHolder(HolderEntry entry) {
        id = entry.getId();
        node = entry.getNode();
        incarnation = entry.getIncarnation();
        rate = entry.getRate();
        countedRecords = entry.getRecords();
        countedMs = entry.getBusyMs();
    }

    HolderEntry toEntry() {
        return new HolderEntry(id, node, incarnation, rate, countedRecords, countedMs);
    }

    /** Counts what its reports have added to its totals. The same transaction must store or remove its entry. */
    void countUsage(Job template, DirectFeeds.Meter meter) {
        if (report != null) {
            long records = Math.max(countedRecords, report.getDone() + report.getGivenUp());
            long busyMs = Math.max(countedMs, report.getBusyMs());
            meter.add(template, records - countedRecords, busyMs - countedMs);
            countedRecords = records;
            countedMs = busyMs;
        }
    }

    void onReport(HolderReport next, long now) {
        pressedSince = isPressed() ? pressedSince : now;
        report = next;
        offers = next.getOffers().isEmpty() ? offers : next.getOffers();
        pressedAt = next.getPressed() ? now : pressedAt;
        unacknowledged = isUpToDate() ? 0 : unacknowledged;
    }

    boolean takesSlots() {
        return !lost && report != null && !report.getLeaving() && member != null && !member.drained();
    }

    int cores() {
        return report == null ? 0 : report.getCores();
    }

    /** Of one core. A node without an executor has only consumers, whose speed nobody has stated. */
    double speed() {
        return Optional.ofNullable(member)
                .flatMap(Member::executor)
                .map(ExecutorInfo::getSpeed)
                .orElse(1.0);
    }

    boolean isPressed() {
        return report != null && report.getPressed();
    }

    /**
     * Whether its cores have only just filled up. It has work for now, and its backlog may still be growing fast, so a
     * slot that it took would likely have to move back.
     */
    boolean isSettling(long now) {
        return isPressed() && now - pressedSince < SETTLING_MS;
    }

    /** Whether it has taken the last grant that it was sent. */
    boolean isUpToDate() {
        return report != null && told != null && report.getEpoch() >= toldEpoch;
    }

    long acknowledged() {
        return report == null ? 0 : report.getEpoch();
    }

    /** The cores that this partition, or all its partitions, have lately kept busy. */
    double load(IntPredicate partitions) {
        return report == null
                ? 0
                : report.getLoads().stream()
                        .filter(load -> partitions.test(load.getPartition()))
                        .mapToDouble(PartitionLoad::getCores)
                        .sum();
    }

    /** Returns whether the grant says anything new, or the last one seems to be lost. It then counts as sent. */
    boolean tell(Grant grant, long now) {
        Grant outline = JobRules.shallowCopy(grant, new Grant());
        outline.setEpoch(0);
        outline.setLeases(grant.getLeases().stream().map(KnownHolder::outline).toList());
        boolean grantsMore = grant.getLeases().stream()
                .flatMap(lease -> lease.getGranted().getRuns().stream())
                .anyMatch(run -> run.getEpoch() > toldEpoch);
        if (outline.equals(told) && !grantsMore && (isUpToDate() || now - toldAt < RESEND_MS)) {
            return false;
        }
        told = outline;
        toldEpoch = grant.getEpoch();
        toldAt = now;
        return true;
    }

    private static Lease outline(Lease lease) {
        Lease outline = JobRules.shallowCopy(lease, new Lease());
        outline.setGranted(new PartitionProgress(lease.getGranted().getPartition(), List.of(), List.of()));
        return outline;
    }
}
