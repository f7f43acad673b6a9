package io.evenkeel.internal.scheduling.direct;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.LogCut;
import io.evenkeel.internal.schemas.Seek;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The partitions of one direct feed: where each begins, which of them may be worked on, and what follows when their
 * logs change.
 *
 * <p>A partition is worked on only while the consumer group assigns it to the gateway, and only once the group's offset
 * is the pool's own. An offset that another consumer or a tool committed is first written to the ledger, and then
 * committed to the group again as the pool's. So it is adopted exactly once, no matter when a gateway fails.
 */
final class FeedPartitions {
    private final String topic;
    private final LossListener losses;
    private final SortedMap<Integer, PartitionLeases> byIndex = new TreeMap<>();

    /**
     * The partitions that may be worked on. Until this gateway has its first view of the consumer group, they are the
     * partitions that already had holders.
     */
    private Set<Integer> claimed;

    private long view;
    private boolean ending;
    private String topicId;
    private int count = Integer.MAX_VALUE;

    /**
     * The log truncations that holders have reported since the topic's layout was last fetched. {@code earlierCuts} has
     * those from before that fetch, which the next one can confirm.
     */
    private List<LogCut> cuts = new ArrayList<>();

    private List<LogCut> earlierCuts = List.of();

    FeedPartitions(DirectEntry entry, Collection<LeaseEntry> stored, LossListener losses) {
        topic = entry.getFeed().getTopic();
        topicId = entry.getTopicId();
        this.losses = losses;
        stored.stream().map(PartitionLeases::new).forEach(this::add);
        claimed = byIndex.values().stream()
                .filter(leases -> !leases.holders().isEmpty())
                .map(leases -> leases.index)
                .collect(toSet());
    }

    Collection<PartitionLeases> all() {
        return byIndex.values();
    }

    @Nullable
    PartitionLeases get(int index) {
        return byIndex.get(index);
    }

    void add(PartitionLeases leases) {
        byIndex.put(leases.index, leases);
    }

    String topicId() {
        return topicId;
    }

    long view() {
        return view;
    }

    /** Whether a rebalance is about to take all partitions away. */
    boolean areEnding() {
        return ending;
    }

    /** See {@link Grant#getGenerations}. */
    List<Integer> generations() {
        List<Integer> generations = new ArrayList<>();
        for (PartitionLeases leases : all()) {
            if (isClaimed(leases)) {
                generations.addAll(Collections.nCopies(leases.index - generations.size(), -1));
                generations.add(leases.generation());
            }
        }
        return generations;
    }

    /**
     * Applies a holder's seek, and returns whether it moved the partition. A seek starts a new generation, so a repeat
     * of it is ignored.
     */
    boolean onSeek(Seek seek) {
        PartitionLeases leases = get(seek.getPartition());
        boolean due = leases != null && isClaimed(leases) && leases.generation() == seek.getGeneration();
        if (leases != null && due) {
            leases.reset(seek.getForward() ? seek.getOffset() : 0, seek.getOffset());
        }
        return due;
    }

    boolean isClaimed(PartitionLeases leases) {
        return claimed.contains(leases.index) && leases.index < count;
    }

    /** For each partition that the topic still has, the offset below which all records have ended. */
    Map<Integer, Long> floors() {
        return byIndex.headMap(count).values().stream().collect(toMap(leases -> leases.index, PartitionLeases::floor));
    }

    void onCut(LogCut cut) {
        if (!cuts.contains(cut)) {
            cuts.add(cut);
        }
    }

    /**
     * Applies the topic's layout as just fetched. To a node, a topic that was deleted and created again looks like a
     * truncated log. So a reported truncation is applied only after a fetch that began later has found the same topic
     * id.
     */
    void onLayout(TopicLayout layout) {
        count = layout.partitions();
        if (!topicId.isEmpty() && !layout.id().isEmpty() && !topicId.equals(layout.id())) {
            all().forEach(leases -> leases.reset(0, 0));
            claimed = Set.of();
            losses.onReset(Positions.FEED + topic, "it was deleted and made again; going on from its start");
        }
        topicId = layout.id().isEmpty() ? topicId : layout.id();
        for (LogCut cut : earlierCuts) {
            PartitionLeases leases = get(cut.getPartition());
            if (leases != null && leases.generation() == cut.getGeneration()) {
                leases.reset(0, cut.getOffset());
                losses.onReset(
                        Positions.FEED + topic,
                        "partition %d was cut back to offset %d".formatted(cut.getPartition(), cut.getOffset()));
            }
        }
        earlierCuts = cuts;
        cuts = new ArrayList<>();
    }

    /**
     * Applies a new view of the consumer group. {@code firstPartitions} is the number of partitions that the topic had
     * when the feed began.
     */
    void onView(GroupView next, int firstPartitions) {
        view = next.number();
        ending = next.ending();
        claimed = new HashSet<>();
        next.assigned().forEach((index, offset) -> {
            boolean added = offset.author() == GroupView.Author.NOBODY && index >= firstPartitions;
            PartitionLeases leases =
                    byIndex.computeIfAbsent(index, unused -> new PartitionLeases(index, added ? 0 : offset.value(), 0));
            if (offset.author() == GroupView.Author.POOL) {
                claimed.add(index);
                leases.changed |= leases.overridesGroup;
                leases.overridesGroup = false;
            } else if (offset.author() == GroupView.Author.OTHER
                    && !leases.overridesGroup
                    && offset.value() != leases.floor()) {
                // If the offset moved forward, records beyond it that are known to have ended need not run again.
                leases.reset(offset.value(), offset.value() > leases.floor() ? PartitionLeases.NO_END : offset.value());
            }
        });
    }

    /**
     * Advances the feed towards a clean end, and returns whether every partition has reached it. At a clean end, each
     * partition has an offset below which all records have ended and from which none has. First the holders give back
     * the partition's slots. The furthest offset of any slot then becomes the end, and the slots are leased again to
     * run up to it.
     */
    boolean close() {
        boolean closed = view > 0;
        for (PartitionLeases leases : all()) {
            if (leases.holders().isEmpty() && leases.until == PartitionLeases.NO_END) {
                leases.until = leases.ceiling();
                leases.changed = true;
            }
            // Nothing can be run in a partition that the group has given to another, so that ends at its floor.
            closed &= leases.holders().isEmpty() && (leases.floor() >= leases.until || !isClaimed(leases));
        }
        return closed;
    }

    void reopen() {
        for (PartitionLeases leases : all()) {
            leases.changed |= leases.until != PartitionLeases.NO_END;
            leases.until = PartitionLeases.NO_END;
        }
    }
}
