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

    /** Of a feed of jobs. Empty if the pool has never read it. */
    List<Position> of(String topic) {
        return state.checkpoint()
                .map(checkpoint -> checkpoint.getInputs().get(Positions.FEED + topic))
                .orElse(List.of());
    }

    /** Those of them that are not still being looked up. */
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

    /** A record that is written before a feed has found its start at the end of its topic would be passed over. */
    boolean isSearching(String topic) {
        return of(topic).isEmpty() || found(topic).size() < of(topic).size();
    }

    /**
     * The active gateway stores something of a feed as soon as it hears of it, unless it is too old to know of feeds.
     */
    boolean isKnown(FeedSpec feed) {
        return !of(feed.getTopic()).isEmpty()
                || state.directFeeds().keySet().stream()
                        .anyMatch(name -> FeedNames.topicOf(name).equals(feed.getTopic()));
    }

    /** Whether the pool has a position for it, or for the feed of the other kind that it follows. */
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
