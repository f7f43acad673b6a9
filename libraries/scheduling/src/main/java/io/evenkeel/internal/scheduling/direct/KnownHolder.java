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

    /** How long it takes for a burst of records to arrive, and for a holder to learn the size of the burst. */
    private static final long SETTLING_MS = 400;

    final String id;
    final String node;
    final String incarnation;

    /** Its share of the feed's rate; 0 for no limit. */
    double rate;

    /** The holder's latest report, or null until this gateway has received one. */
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

    /**
     * The size of the progress that the holder has been granted and has not acknowledged; see
     * {@link PartitionLeases#weightOf}.
     */
    int unacknowledged;

    /** The last grant that was sent, without its epoch and without the progress that it carried. */
    private @Nullable Grant told;

    /**
     * How much of the holder's reported totals has been counted as usage. These counts are committed in the same
     * transaction as that usage.
     */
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

    /**
     * The speed of one of the node's cores. It is 1 for a node without an executor, which has only consumers and states
     * no speed.
     */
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

    /** Whether the holder has acknowledged the last grant that it was sent. */
    boolean isUpToDate() {
        return report != null && told != null && report.getEpoch() >= toldEpoch;
    }

    long acknowledged() {
        return report == null ? 0 : report.getEpoch();
    }

    /** How many of the holder's cores the matching partitions have lately kept busy. */
    double load(IntPredicate partitions) {
        return report == null
                ? 0
                : report.getLoads().stream()
                        .filter(load -> partitions.test(load.getPartition()))
                        .mapToDouble(PartitionLoad::getCores)
                        .sum();
    }

    /**
     * Returns whether the grant should be sent, and if so records it as sent. It should be sent if it says anything
     * new, or if the last grant seems to be lost.
     */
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
