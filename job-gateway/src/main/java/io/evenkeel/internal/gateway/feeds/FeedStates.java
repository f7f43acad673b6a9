package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.scheduling.logs.Obstacles;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HolderEntry;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.OpenLine;
import io.evenkeel.internal.text.Plurals;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Builds a snapshot of every feed's status, from the ledger and from this gateway's own checks of the topics. */
final class FeedStates {
    private static final String STARTING = "its start is being looked up";

    private final PoolState state;
    private final Map<String, FeedSpec> declared;
    private final FeedWatch.Look look;
    private final FeedLogs logs;
    private final boolean active;
    private final StoredPositions positions;

    FeedStates(PoolState state, Map<String, FeedSpec> declared, FeedWatch.Look look, FeedLogs logs, boolean active) {
        this.state = state;
        this.declared = declared;
        this.look = look;
        this.logs = logs;
        this.active = active;
        positions = new StoredPositions(state);
    }

    /** In order of name. A feed that has been replaced by another on its topic is left out. */
    List<FeedState> all() {
        Set<String> topics = declared.values().stream().map(FeedSpec::getTopic).collect(toSet());
        Stream<String> retired = Stream.concat(positions.topics(), state.directFeeds().keySet().stream())
                .filter(name -> !topics.contains(FeedNames.topicOf(name)));
        return Stream.concat(declared.keySet().stream(), retired)
                .sorted()
                .map(name -> FeedNames.groupOf(name).isPresent() ? ofDirect(name) : ofJobs(name))
                .toList();
    }

    private FeedState ofJobs(String topic) {
        Optional<FeedSpec> feed = Optional.ofNullable(declared.get(topic));
        BacklogSize backlog = state.jobs().backlog();
        long open = backlog.ofFeed(topic).jobs();
        Optional<DirectEntry> closing = state.directFeeds().values().stream()
                .filter(entry -> entry.getFeed().getTopic().equals(topic))
                .findFirst();
        boolean measurable = closing.isEmpty()
                && (!positions.isSearching(topic)
                        || feed.filter(FeedStarts::isAtFirstRecord).isPresent());
        OptionalLong unread = measurable ? logs.unread(topic, positions.of(topic)) : OptionalLong.empty();
        Optional<String> problem = problemOf(topic)
                .or(() -> closing.map(
                        entry -> entry.getProblem().orElse("it waits for the direct feed before it to end")))
                .or(() -> Optional.of(STARTING).filter(unused -> positions.isSearching(topic)));
        return new FeedState(
                topic,
                feed,
                problem,
                isPaused(topic),
                open,
                unread.isPresent() ? OptionalLong.of(unread.getAsLong() + open) : unread,
                Optional.ofNullable(look.ready().get(topic))
                        .map(ready -> ready.room().fullPartitions(backlog))
                        .orElse(List.of()),
                Map.of(),
                List.of());
    }

    private FeedState ofDirect(String name) {
        Optional<DirectEntry> entry = Optional.ofNullable(state.directFeeds().get(name));
        List<LeaseEntry> leases = state.leases(name);
        Map<String, String> nodes = entry.stream()
                .flatMap(known -> known.getHolders().stream())
                .collect(toMap(HolderEntry::getId, HolderEntry::getNode));
        Map<String, Integer> slots = new TreeMap<>();
        nodes.values().forEach(node -> slots.put(node, 0));
        leases.stream()
                .flatMap(partition -> partition.getHeld().stream())
                .filter(held -> nodes.containsKey(held.getHolder()))
                .forEach(held -> slots.merge(
                        requireNonNull(nodes.get(held.getHolder())),
                        Slots.fromBytes(held.getSlots()).cardinality(),
                        Integer::sum));
        long jobs = state.jobs().backlog().ofFeed(FeedNames.topicOf(name)).jobs();
        long open = jobs
                + leases.stream()
                        .flatMap(partition -> partition.getProgress().getLines().stream())
                        .mapToLong(OpenLine::getRecords)
                        .sum();
        Optional<String> problem = problemOf(name)
                .or(() -> Optional.of("it waits for " + Plurals.count(jobs, "record")
                                + " that became jobs before it was direct")
                        .filter(unused -> jobs > 0))
                .or(() -> entry.flatMap(DirectEntry::getProblem))
                .or(() -> Optional.of(STARTING).filter(unused -> leases.isEmpty() && !logs.hasGroupOffsets(name)));
        return new FeedState(
                name,
                Optional.ofNullable(declared.get(name)),
                problem,
                isPaused(name),
                open,
                leases.isEmpty() && !logs.hasGroupOffsets(name) ? OptionalLong.empty() : logs.lag(name, leases),
                List.of(),
                slots,
                entry.map(DirectEntry::getStuck).orElse(List.of()));
    }

    private boolean isPaused(String name) {
        FeedEntry entry = state.feeds().get(name);
        FeedSpec feed = declared.get(name);
        return (entry != null && entry.getPaused()) || (feed != null && feed.getPaused());
    }

    /** Finds a problem that applies to direct feeds and feeds of jobs alike. */
    private Optional<String> problemOf(String name) {
        FeedWatch.Ready ready = look.ready().get(name);
        if (!declared.containsKey(name)) {
            return Optional.of("no live gateway was given this feed");
        }
        if (isPaused(name)) {
            return Optional.of(FeedWatch.PAUSED);
        }
        if (ready == null) {
            return Optional.of(look.problems().getOrDefault(name, "it has not been looked at yet"));
        }
        return partialProblemOf(name, ready)
                .or(() ->
                        Optional.of(FeedWatch.NOT_BEGUN).filter(unused -> !active && !positions.isKnown(ready.feed())));
    }

    /**
     * Finds a problem with some of the feed's partitions, or with its topics for replies and dead letters. This gateway
     * may have seen the problem itself, or the active gateway may have recorded it in the ledger.
     */
    private Optional<String> partialProblemOf(String name, FeedWatch.Ready ready) {
        SortedMap<Integer, String> reasons = new TreeMap<>();
        state.obstacles().stream()
                .filter(obstacle -> obstacle.getTopic().equals(Positions.FEED + name))
                .forEach(obstacle -> reasons.put(obstacle.getPartition(), obstacle.getReason()));
        ready.leaderless().forEach(partition -> reasons.put(partition, FeedWatch.NO_LEADER));
        if (reasons.containsKey(Obstacles.OUTLETS)) {
            return Optional.of("its replies and dead letters wait: " + reasons.get(Obstacles.OUTLETS));
        }
        return reasons.entrySet().stream()
                .findFirst()
                .map(first -> "partition %d waits%s: %s"
                        .formatted(
                                first.getKey(),
                                reasons.size() > 1 ? ", like " + (reasons.size() - 1) + " more" : "",
                                first.getValue()));
    }
}
