package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Position;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The status of a feed that is declared, or that the pool has read before.
 *
 * @param name see {@link FeedNames#of}
 * @param problem why the feed, or a part of it, is not being read
 * @param backlog the records that have been read and have not ended
 * @param lag the records that have not ended, whether they have been read or not; empty while that is not known
 * @param fullPartitions the partitions of a feed of jobs whose records wait in the topic until the backlog has room for
 *     them
 * @param slots how many slots of a direct feed each node holds, by node id
 * @param stuck the records of a direct feed that have held up their keys for long
 */
public record FeedState(
        String name,
        Optional<FeedSpec> declared,
        Optional<String> problem,
        boolean paused,
        long backlog,
        OptionalLong lag,
        List<Integer> fullPartitions,
        Map<String, Integer> slots,
        List<Position> stuck) {
    /** The status of a feed of which only the description is known. */
    public static FeedState unknown(FeedSpec feed, String problem) {
        return new FeedState(
                FeedNames.of(feed),
                Optional.of(feed),
                Optional.of(problem),
                feed.getPaused(),
                0,
                OptionalLong.empty(),
                List.of(),
                Map.of(),
                List.of());
    }

    public String topic() {
        return FeedNames.topicOf(name);
    }

    /** Empty for a feed of jobs. */
    public Optional<String> group() {
        return FeedNames.groupOf(name);
    }

    /** Whether this many nodes have joined a direct feed, and hold all the slots of this many partitions. */
    public boolean isLeasedOut(int nodes, int partitions) {
        return slots.size() == nodes
                && slots.values().stream().mapToInt(held -> held).sum() == partitions * Slots.COUNT;
    }
}
