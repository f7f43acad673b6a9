package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.scheduling.state.BacklogSize;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How much of the backlog one feed may fill. The feeds together get half of the backlog, in equal parts, so that no
 * feed shuts out another feed or other jobs. Half of a feed's part goes to whichever partitions take it first. The
 * other half is divided equally among the partitions, so that a partition whose records are stuck shuts out no other.
 *
 * @param feeds how many the pool has
 * @param partitions how many this one has
 */
public record FeedRoom(LedgerLimits limits, String feed, int feeds, int partitions) {
    /** A partition counts as full from this fraction of its limit, since a full one hovers just below the limit. */
    private static final double NEARLY = 0.9;

    public boolean admits(BacklogSize backlog, int partition) {
        return isBelow(backlog, partition, 1);
    }

    /** The partitions whose records wait in their topic for want of room. */
    public List<Integer> fullPartitions(BacklogSize backlog) {
        return IntStream.range(0, partitions)
                .filter(partition -> !isBelow(backlog, partition, NEARLY))
                .boxed()
                .toList();
    }

    private boolean isBelow(BacklogSize backlog, int partition, double ofLimit) {
        double half = ofLimit / 4 / feeds;
        return partOfBacklog(backlog.ofFeed(feed)) < half
                || partOfBacklog(backlog.ofFeed(feed, partition)) < half / partitions;
    }

    private double partOfBacklog(BacklogSize.FeedBacklog held) {
        return Math.max((double) held.jobs() / limits.maxBacklog(), (double) held.memory() / limits.backlogMemory());
    }
}
