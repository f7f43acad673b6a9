package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.direct.Fence;
import io.evenkeel.internal.scheduling.direct.GroupOrder;
import io.evenkeel.internal.scheduling.direct.GroupView;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.schemas.FeedSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Simulates the active gateway's Kafka calls for the direct feed: it reads the topic's layout, takes part in the
 * consumer group, and fences holders.
 */
final class VirtualDirectService {
    private static final long LOOK_PERIOD_MS = 1000;

    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final Coordinator coordinator;
    private final DirectFeeds feeds;
    private final List<Fence> fenced = new ArrayList<>();
    private long lookAt;
    private @Nullable GroupOrder order;
    private GroupView view = new GroupView(0, Map.of());

    /** The partitions that the gateway is handing back in a rebalance, or null outside one. */
    private @Nullable Set<Integer> revoked;

    private TopicLayout layout;

    VirtualDirectService(VirtualPool pool, Coordinator coordinator) {
        this.pool = pool;
        this.coordinator = coordinator;
        feed = pool.direct();
        feeds = coordinator.directFeeds().orElseThrow();
        layout = feed.topic.layout();
    }

    void turn() {
        FeedSpec spec = feed.declared().orElse(null);
        if (spec == null) {
            return;
        }
        if (pool.now() >= lookAt) {
            lookAt = pool.now() + LOOK_PERIOD_MS;
            coordinator.follow(spec, feed.topic.layout(), Start.EARLIEST);
            feeds.retain(Set.of(VirtualDirectFeed.NAME));
            if (order == null) {
                feeds.requestCommit(VirtualDirectFeed.NAME);
            }
        }
        List<Fence> read = fenced.subList(0, pool.network().delivers(fenced.size()));
        read.forEach(fence -> feeds.onFenced(fence, feed.read(fence.keys())));
        read.clear();
        for (Fence fence : feeds.takeFences()) {
            feed.fence(fence.holder());
            fenced.add(fence);
        }
        if (order != null && order.view() == view.number()) {
            takePartInGroup(order);
        }
    }

    void onCommitted() {
        order = feeds.sealedOrders().get(VirtualDirectFeed.NAME);
    }

    private void takePartInGroup(GroupOrder latest) {
        if (view.number() > 0 && !equals(feed.member)) {
            // Another gateway has fenced this member, so it cannot commit. It rejoins and reads the offsets again.
            feed.member = this;
            revoked = null;
            lookUp();
        } else if (view.ending()) {
            if (latest.handedBack()) {
                revoke();
            }
        } else if (revoked != null) {
            if (latest.handedBack()) {
                revoked.forEach(partition -> commit(partition, latest));
                revoked = null;
                feed.plain = feed.nextPlain;
                lookUp();
            }
        } else if (view.number() == 0 || !latest.topicId().equals(layout.id())) {
            feed.member = this;
            layout = feed.topic.layout();
            lookUp();
        } else {
            view.assigned().keySet().forEach(partition -> commit(partition, latest));
            if (view.assigned().values().stream().anyMatch(offset -> offset.author() != GroupView.Author.POOL)) {
                lookUp();
            } else if (!feed.plain.equals(feed.nextPlain) && latest.feed().getPolled()) {
                show(view.assigned(), true);
            } else if (!feed.plain.equals(feed.nextPlain)) {
                revoke();
            }
        }
    }

    private void revoke() {
        revoked = view.assigned().keySet();
        show(Map.of(), false);
    }

    private void commit(int partition, GroupOrder latest) {
        feed.commitGroupOffset(partition, requireNonNull(latest.offsets().get(partition)));
    }

    private void lookUp() {
        Map<Integer, GroupView.Offset> assigned = new TreeMap<>();
        IntStream.range(0, layout.partitions())
                .filter(partition -> !feed.plain.contains(partition))
                .forEach(partition -> assigned.put(
                        partition,
                        feed.groupOffsets.getOrDefault(partition, new GroupView.Offset(0, GroupView.Author.NOBODY))));
        show(assigned, false);
    }

    private void show(Map<Integer, GroupView.Offset> assigned, boolean ending) {
        view = new GroupView(view.number() + 1, assigned, ending);
        feeds.onView(VirtualDirectFeed.NAME, view);
    }
}
