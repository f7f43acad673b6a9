package io.evenkeel.internal.executor.slots;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.PartitionLoad;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.SlotOffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a holder tells the gateway, and when. It tells only progress that has been committed. */
final class Reports<R> {
    private static final long PERIOD_MS = 1000;

    /** The least time between reports that only say that it has become pressed, or has ceased to be. */
    private static final long MIN_GAP_MS = 20;

    /** A report takes no further partition once it has this many runs and lines, so that it fits in a Kafka record. */
    private static final int MAX_ENTRIES = 10_000;

    private static final long STUCK_MS = 60_000;
    private static final int MAX_STUCK = 100;

    /**
     * How long the holder reports being full after it last was. Lines end and open all the time, so the report would
     * otherwise flicker.
     */
    private static final long FULL_MS = 10_000;

    /** The weight of the last period in a partition's load. */
    private static final double LOAD_WEIGHT = 0.3;

    /** The fields that carry over from one report to the next. */
    private final HolderReport standing;

    private final Collection<HeldPartition<R>> partitions;
    private final Set<HeldPartition<R>> untold = new LinkedHashSet<>();
    private List<SlotOffer> offers = List.of();
    private boolean urgent = true;
    private boolean pressed;
    private long sentAt;
    private long surveyedAt;
    private long fullUntil = Long.MIN_VALUE;

    Reports(HolderReport first, Collection<HeldPartition<R>> partitions, long now) {
        standing = first;
        this.partitions = partitions;
        sentAt = now;
        surveyedAt = now;
    }

    /** The report of a node that has no slots and has done nothing. */
    static HolderReport blank(String feed, String incarnation) {
        return new HolderReport(
                feed,
                incarnation,
                0L,
                0L,
                false,
                null,
                null,
                false,
                0L,
                0L,
                0L,
                0L,
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                0,
                List.of(),
                0L,
                0.0,
                List.of());
    }

    /** Applies a change to the report, and makes a report due at once. */
    void tell(Consumer<HolderReport> change) {
        change.accept(standing);
        urgent = true;
    }

    void offer(List<SlotOffer> slots) {
        offers = slots;
        urgent = true;
    }

    void setPressed(boolean isPressed) {
        pressed = isPressed;
    }

    void onCommitted(Commits.Pending<R> done) {
        int givenUp = 0;
        for (Commit.Outcome<R> outcome : done.commit().outcomes()) {
            givenUp += outcome.failure() == null ? 0 : 1;
        }
        standing.setGivenUp(standing.getGivenUp() + givenUp);
        standing.setDone(
                standing.getDone() + done.done() + done.commit().outcomes().size() - givenUp);
        for (HeldPartition<R> partition : done.partitions()) {
            // The gateway waits for these: to pass slots on, or for a partition to reach the end that it has set.
            if ((done.releases() && !partition.released.isEmpty()) || partition.lease.getUntil() != Long.MAX_VALUE) {
                untold.add(partition);
            }
        }
    }

    boolean isDue(long now) {
        return urgent
                || !untold.isEmpty()
                || now - surveyedAt >= PERIOD_MS
                || (pressed != standing.getPressed() && now - sentAt >= MIN_GAP_MS);
    }

    HolderReport next(@Nullable String problem, double meanMs, long now) {
        if (now - surveyedAt >= PERIOD_MS) {
            survey(now);
            standing.setMeanMs(meanMs);
            standing.setWorkMs(Backlog.curveOf(partitions, meanMs).points());
            fullUntil = isFullOfRestingLines() ? now + FULL_MS : fullUntil;
        }
        standing.setSequence(standing.getSequence() + 1);
        standing.setPressed(pressed);
        HolderReport report = JobRules.shallowCopy(standing, new HolderReport());
        report.setProblem(problem != null ? problem : problemOfReading(now));
        report.setCuts(partitions.stream()
                .map(partition -> partition.cut)
                .filter(Objects::nonNull)
                .toList());
        report.setOffers(offers);
        report.setProgress(takeProgress());
        offers = List.of();
        urgent = false;
        sentAt = now;
        return report;
    }

    private @Nullable String problemOfReading(long now) {
        return partitions.stream()
                .filter(partition -> partition.problem != null)
                .map(partition -> "partition " + partition.index + " waits: " + partition.problem)
                .findFirst()
                .orElse(
                        now < fullUntil
                                ? "too many keys wait for a retry or their rate, so no new keys are read"
                                : null);
    }

    /**
     * Whether the holder or one of its slots is at its limit of lines, and most of those lines are resting. Lines that
     * only wait for a core are an ordinary backlog, and not a problem to report.
     */
    private boolean isFullOfRestingLines() {
        int open = 0;
        long resting = 0;
        for (HeldPartition<R> partition : partitions) {
            for (HeldSlot<R> slot : partition.slots.values()) {
                long own = slot.lines.values().stream()
                        .filter(line -> line.state == Line.State.RESTING)
                        .count();
                if (slot.lines.size() >= Slots.MAX_LINES && own > Slots.MAX_LINES / 2) {
                    return true;
                }
                open += slot.lines.size();
                resting += own;
            }
        }
        return open >= Lines.MAX_OPEN && resting > open / 2;
    }

    private void survey(long now) {
        List<Line<R>> stuck = new ArrayList<>();
        long waiting = 0;
        for (HeldPartition<R> partition : partitions) {
            partition.load += LOAD_WEIGHT * ((double) partition.busyMs / (now - surveyedAt) - partition.load);
            partition.busyMs = 0;
            for (HeldSlot<R> slot : partition.slots.values()) {
                for (Line<R> line : slot.lines.values()) {
                    waiting += line.state == Line.State.READY ? line.records() : 0;
                    if (line.triedSince != Line.NEVER && now - line.triedSince >= STUCK_MS) {
                        stuck.add(line);
                    }
                }
            }
        }
        standing.setWaiting(waiting);
        standing.setLoads(partitions.stream()
                .map(partition -> new PartitionLoad(partition.index, partition.load))
                .toList());
        standing.setStuck(stuck.stream()
                .sorted(comparingLong(line -> line.triedSince))
                .limit(MAX_STUCK)
                .map(line -> new Position(line.slot.partition.index, line.offset()))
                .toList());
        untold.addAll(partitions);
        surveyedAt = now;
    }

    private List<PartitionProgress> takeProgress() {
        List<PartitionProgress> told = new ArrayList<>();
        int entries = 0;
        for (Iterator<HeldPartition<R>> next = untold.iterator();
                next.hasNext() && entries < MAX_ENTRIES;
                next.remove()) {
            PartitionProgress progress = next.next().committed;
            if (progress != null) {
                told.add(progress);
                entries += progress.getRuns().size() + progress.getLines().size();
            }
        }
        return told;
    }
}
