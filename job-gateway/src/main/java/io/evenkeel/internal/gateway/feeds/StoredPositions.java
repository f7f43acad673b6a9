package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.LogMark;
import io.evenkeel.internal.schemas.Position;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads the feeds' positions from the committed state. */
final class StoredPositions {
    private final PoolState state;

    StoredPositions(PoolState state) {
        this.state = state;
    }

    /** The topics that have the position of a feed of jobs. */
    Stream<String> topics() {
        return state.checkpoint().stream()
                .flatMap(checkpoint -> checkpoint.getInputs().entrySet().stream())
                .filter(input -> input.getKey().startsWith(Positions.FEED)
                        && !input.getValue().isEmpty())
                .map(input -> input.getKey().substring(Positions.FEED.length()));
    }

    /** The positions of a feed of jobs, one for each partition. Empty if the pool has never read the feed. */
    List<Position> of(String topic) {
        return state.checkpoint()
                .map(checkpoint -> checkpoint.getInputs().get(Positions.FEED + topic))
                .orElse(List.of());
    }

    /** The positions of a feed of jobs, without those whose offset is still being looked up. */
    List<Position> found(String topic) {
        return state.checkpoint()
                .map(checkpoint -> {
                    List<Position> all = checkpoint.getInputs().getOrDefault(Positions.FEED + topic, List.of());
                    LogMark mark = checkpoint.getLogs().get(Positions.FEED + topic);
                    return IntStream.range(0, all.size())
                            .filter(index -> mark == null
                                    || mark.getSearchMs().isEmpty()
                                    || mark.getSearchMs().get(index) == Question.NO_SEARCH)
                            .mapToObj(all::get)
                            .toList();
                })
                .orElse(List.of());
    }

    /**
     * Whether the feed's start is still unknown in some partition. Until it is known, a feed that starts at the end of
     * its topic may skip newly written records.
     */
    boolean isSearching(String topic) {
        return of(topic).isEmpty() || found(topic).size() < of(topic).size();
    }

    /**
     * Whether the ledger has any state for the feed's topic. The active gateway stores some as soon as it hears of a
     * feed, unless its release is too old to support feeds.
     */
    boolean isKnown(FeedSpec feed) {
        return !of(feed.getTopic()).isEmpty()
                || state.directFeeds().keySet().stream()
                        .anyMatch(name -> FeedNames.topicOf(name).equals(feed.getTopic()));
    }

    /**
     * Whether the pool has a position for this feed, or for the feed of the other kind (direct or of jobs) that this
     * feed replaces.
     */
    boolean hasStarted(FeedSpec feed) {
        if (!FeedNames.isDirect(feed)) {
            return isKnown(feed);
        }
        DirectEntry entry = state.directFeeds().get(FeedNames.of(feed));
        return entry == null
                ? !isSearching(feed.getTopic())
                : state.leases(FeedNames.of(feed)).size() >= entry.getFirstPartitions();
    }
}
