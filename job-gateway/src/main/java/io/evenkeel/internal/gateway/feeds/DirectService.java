package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.direct.GroupOrder;
import io.evenkeel.internal.scheduling.logs.Start;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;

/**
 * Does the active gateway's Kafka work for direct feeds: it takes part in each feed's consumer group, and fences lost
 * holders. It lasts for one term. Only the gateway's loop may call it.
 */
public final class DirectService implements AutoCloseable {
    private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(2);

    private final Connection connection;
    private final Admin admin;
    private final DirectFeeds feeds;
    private final Fencer fencer;
    private final Map<String, GroupMember> members = new HashMap<>();
    private final List<GroupMember> leaving = new ArrayList<>();
    private final AtomicLong views = new AtomicLong();
    private final Queue<Consumer<DirectFeeds>> pendingCalls = new ConcurrentLinkedQueue<>();
    private Map<String, FeedWatch.Ready> ready = Map.of();

    public DirectService(Connection connection, Admin admin, DirectFeeds feeds) {
        this.connection = connection;
        this.admin = admin;
        this.feeds = feeds;
        fencer = new Fencer(connection, admin, pendingCalls::add);
    }

    public void follow(FeedWatch.Look look) {
        ready = look.ready();
        feeds.retain(look.declared());
        feeds.groupOrders().forEach((feed, order) -> {
            if (lacksMember(feed, order)) {
                feeds.requestCommit(feed);
            }
        });
    }

    /**
     * Passes the results of the background threads to the coordinator, and starts the fencing that the coordinator has
     * asked for.
     */
    public void exchange() {
        for (Consumer<DirectFeeds> next = pendingCalls.poll(); next != null; next = pendingCalls.poll()) {
            next.accept(feeds);
        }
        feeds.takeFences().forEach(fencer::fence);
    }

    public void onCommitted() {
        Map<String, GroupOrder> orders = feeds.sealedOrders();
        leaving.removeIf(GroupMember::hasEnded);
        for (String feed : List.copyOf(members.keySet())) {
            GroupMember member = requireNonNull(members.get(feed));
            GroupOrder order = orders.get(feed);
            if (order != null && member.isFor(order)) {
                member.obey(order);
            }
            if (order == null || order.leave() || !member.isFor(order)) {
                member.leave();
                members.remove(feed);
                leaving.add(member);
            }
        }
        orders.forEach((feed, order) -> {
            if (lacksMember(feed, order)) {
                GroupMember member = new GroupMember(connection, admin, order, startOf(feed), views, pendingCalls::add);
                members.put(feed, member);
                member.start();
            }
        });
    }

    /** Stops the group members, and waits briefly for them to commit their last offsets. */
    @Override
    public void close() {
        fencer.close();
        members.values().forEach(GroupMember::close);
        leaving.addAll(members.values());
        Monotonic.waitUntil(() -> leaving.stream().allMatch(GroupMember::hasEnded), CLOSE_PATIENCE);
    }

    /**
     * Whether a group member must be started for the feed. A direct feed that is being replaced by a feed of jobs needs
     * a member too, until it has ended.
     */
    private boolean lacksMember(String feed, GroupOrder order) {
        return !order.leave()
                && !members.containsKey(feed)
                && (ready.containsKey(feed) || ready.containsKey(order.feed().getTopic()));
    }

    private Start startOf(String feed) {
        FeedWatch.Ready found = ready.get(feed);
        return found == null ? Start.EARLIEST : found.start();
    }
}
