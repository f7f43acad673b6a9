package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.direct.GroupOrder;
import io.evenkeel.internal.scheduling.direct.GroupView;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.text.Text;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupAuthorizationException;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The active gateway's membership of one direct feed's consumer group. The member fetches no records. It tells the
 * coordinator which partitions the group assigns to it, delays a rebalance until the nodes have released those
 * partitions, and commits for each partition the offset below which all records have ended.
 */
final class GroupMember implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(GroupMember.class);

    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration LOOK_UP_PATIENCE = Duration.ofSeconds(2);

    /**
     * How long a rebalance waits for running records. A record that runs for longer may run again on another consumer.
     */
    private static final Duration HAND_BACK_PATIENCE = Duration.ofSeconds(10);

    private static final long RETRY_MS = 1000;

    private final Connection connection;
    private final StaticMembership seat;
    private final String feed;
    private final String topic;
    private final String group;
    private final Start start;
    private final AtomicLong views;
    private final Consumer<Consumer<DirectFeeds>> toCoordinator;
    private final Thread thread;

    /**
     * The prefix of the metadata on every offset that this pool commits. The whole metadata, {@code mark}, adds the
     * topic's id.
     */
    private final String signature;

    private final String mark;

    private volatile GroupOrder order;

    private volatile boolean closed;
    private volatile boolean leaves;
    private GroupView view = new GroupView(0, Map.of());
    private boolean reassigned;
    private long lookUpAt;

    /**
     * Makes a member that has not started. {@code toCoordinator} queues a call, which the gateway's loop then makes on
     * the coordinator.
     */
    GroupMember(
            Connection connection,
            Admin admin,
            GroupOrder order,
            Start start,
            AtomicLong views,
            Consumer<Consumer<DirectFeeds>> toCoordinator) {
        this.connection = connection;
        seat = new StaticMembership(connection, admin, order.feed());
        this.order = order;
        this.start = start;
        this.views = views;
        this.toCoordinator = toCoordinator;
        feed = FeedNames.of(order.feed());
        topic = order.feed().getTopic();
        group = order.feed().getGroup().orElseThrow();
        signature = "evenkeel " + connection.pool().name() + " ";
        mark = signature + order.topicId();
        thread = Threads.named("group").newThread(this::keepTrying);
    }

    void start() {
        thread.start();
    }

    boolean isFor(GroupOrder next) {
        return next.topicId().equals(order.topicId());
    }

    void obey(GroupOrder next) {
        order = next;
    }

    /** Leaves the group, so that the other members get this member's partitions at once. */
    void leave() {
        leaves = true;
        close();
    }

    /**
     * Stops the thread, but stays in the group until the session times out, so that the next active gateway can take
     * over without a rebalance. If the feed's last drop-in consumer has gone, the member leaves the group instead.
     */
    @Override
    public void close() {
        leaves |= order.feed().getPolled() && order.idle();
        closed = true;
    }

    boolean hasEnded() {
        return !thread.isAlive();
    }

    private void keepTrying() {
        String task = "take part in the group " + Text.quote(group);
        while (!closed) {
            try {
                takePart(() -> toCoordinator.accept(feeds -> feeds.onTrouble(feed, task, null)));
            } catch (RuntimeException e) {
                LOG.debug("The member of the group {} failed", group, e);
                String reason = e instanceof GroupAuthorizationException
                        ? "this user lacks Read on it"
                        : e instanceof KafkaException failure
                                ? connection.describe(failure)
                                : Text.printable(e.toString());
                toCoordinator.accept(feeds -> feeds.onTrouble(feed, task, reason));
                Monotonic.waitUntil(() -> closed, Duration.ofMillis(RETRY_MS));
            }
        }
    }

    private void takePart(Runnable onAssigned) {
        KafkaConsumer<byte[], byte[]> consumer = seat.connect();
        Rebalances rebalances = new Rebalances(consumer);
        try {
            consumer.subscribe(List.of(topic), rebalances);
            while (!closed) {
                consumer.poll(POLL);
                if (reassigned && Monotonic.now() >= lookUpAt) {
                    lookUp(consumer);
                    onAssigned.run();
                }
                commit(consumer);
            }
            commit(consumer);
        } finally {
            rebalances.ignored = true;
            Clients.close(consumer);
            if (leaves) {
                seat.vacate();
            }
        }
    }

    /**
     * Reports the assigned partitions and their offsets to the coordinator. A partition whose start offset cannot be
     * found is left out, and looked up again later.
     */
    private void lookUp(KafkaConsumer<byte[], byte[]> consumer) {
        Map<Integer, GroupView.Offset> assigned = new TreeMap<>();
        Map<TopicPartition, OffsetAndMetadata> found = consumer.committed(consumer.assignment());
        for (TopicPartition partition : consumer.assignment()) {
            OffsetAndMetadata committed = found.get(partition);
            GroupView.Author author = authorOf(committed);
            (author == GroupView.Author.NOBODY
                            ? startOf(consumer, partition)
                            : Optional.of(requireNonNull(committed).offset()))
                    .ifPresent(offset -> assigned.put(partition.partition(), new GroupView.Offset(offset, author)));
        }
        reassigned = assigned.size() < consumer.assignment().size();
        lookUpAt = Monotonic.now() + (reassigned ? RETRY_MS : 0);
        show(assigned);
    }

    /**
     * Tells who committed an offset. An offset that this pool committed for an earlier topic of the same name counts as
     * no offset.
     */
    private GroupView.Author authorOf(@Nullable OffsetAndMetadata committed) {
        if (committed != null && !committed.metadata().startsWith(signature)) {
            return GroupView.Author.OTHER;
        }
        return committed != null && committed.metadata().equals(mark) ? GroupView.Author.POOL : GroupView.Author.NOBODY;
    }

    private Optional<Long> startOf(KafkaConsumer<byte[], byte[]> consumer, TopicPartition partition) {

        Long known = order.offsets()
                .getOrDefault(partition.partition(), start.offsets().get(partition.partition()));
        if (known != null) {
            return Optional.of(known);
        }
        try {
            if (start.sinceMs() == 0) {
                return Optional.ofNullable(consumer.beginningOffsets(List.of(partition), LOOK_UP_PATIENCE)
                        .get(partition));
            }
            // Look up the end first, so that a record which is written between the two lookups is not skipped.
            Long end = consumer.endOffsets(List.of(partition), LOOK_UP_PATIENCE).get(partition);
            OffsetAndTimestamp first = start.sinceMs() == Question.AFTER_ALL
                    ? null
                    : consumer.offsetsForTimes(Map.of(partition, start.sinceMs()), LOOK_UP_PATIENCE)
                            .get(partition);
            return first == null ? Optional.ofNullable(end) : Optional.of(first.offset());
        } catch (TimeoutException noLeader) {
            return Optional.empty();
        }
    }

    /**
     * Commits the offsets that the coordinator has ordered, if the order answers the current view. An offset that
     * someone else committed is therefore overwritten only after the ledger has recorded it.
     */
    private void commit(KafkaConsumer<byte[], byte[]> consumer) {
        GroupOrder latest = order;
        Map<Integer, GroupView.Offset> next = new TreeMap<>(view.assigned());
        latest.offsets()
                .forEach((partition, floor) -> next.computeIfPresent(
                        partition, (unused, was) -> new GroupView.Offset(floor, GroupView.Author.POOL)));
        Map<Integer, Long> due = new TreeMap<>();
        next.forEach((partition, offset) -> {
            if (!offset.equals(view.assigned().get(partition))) {
                due.put(partition, offset.value());
            }
        });
        if (latest.view() == view.number() && !due.isEmpty() && write(consumer, due)) {
            if (due.keySet().stream().allMatch(partition -> isOurs(view, partition))) {
                view = new GroupView(view.number(), next);
            } else {
                show(next);
            }
        }
    }

    /** Returns false if the group is rebalancing, after which the offsets are looked up again. */
    private boolean write(KafkaConsumer<byte[], byte[]> consumer, Map<Integer, Long> offsets) {
        try {
            consumer.commitSync(offsets.entrySet().stream()
                    .collect(toMap(
                            offset -> new TopicPartition(topic, offset.getKey()),
                            offset -> new OffsetAndMetadata(offset.getValue(), mark))));
            return true;
        } catch (RebalanceInProgressException | CommitFailedException e) {
            return false;
        }
    }

    private void show(Map<Integer, GroupView.Offset> assigned) {
        show(assigned, false);
    }

    private void show(Map<Integer, GroupView.Offset> assigned, boolean ending) {
        GroupView next = new GroupView(views.incrementAndGet(), Map.copyOf(assigned), ending);
        view = next;
        toCoordinator.accept(feeds -> feeds.onView(feed, next));
    }

    private static boolean isOurs(GroupView view, int partition) {
        GroupView.Offset offset = view.assigned().get(partition);
        return offset != null && offset.author() == GroupView.Author.POOL;
    }

    private final class Rebalances implements ConsumerRebalanceListener {
        private final KafkaConsumer<byte[], byte[]> consumer;

        /** Set before the consumer is closed. Closing revokes its partitions, and that must not change the leases. */
        boolean ignored;

        Rebalances(KafkaConsumer<byte[], byte[]> consumer) {
            this.consumer = consumer;
        }

        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
            consumer.pause(partitions);
            partitions.forEach(partition -> consumer.seek(partition, 0));
            reassigned = true;
            lookUpAt = Monotonic.now();
        }

        /**
         * Waits for the nodes to hand the partitions back, and commits the last offsets. The assignors in use revoke
         * all partitions at each rebalance. Drop-in consumers have finished few records beyond the group's offsets, so
         * they first finish the records in that gap, and the next owner repeats nothing.
         */
        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            if (ignored) {
                return;
            }
            GroupView before = view;
            if (order.feed().getPolled()) {
                show(before.assigned(), true);
                awaitHandBack();
            }
            show(Map.of());
            awaitHandBack();
            Map<Integer, Long> last = new TreeMap<>(order.offsets());
            last.keySet().removeIf(partition -> !isOurs(before, partition));
            if (!last.isEmpty()) {
                write(consumer, last);
            }
        }

        /**
         * Called when the group session has expired, as after an outage of Kafka. The leases stay in force until the
         * group assigns partitions again.
         */
        @Override
        public void onPartitionsLost(Collection<TopicPartition> partitions) {
            view = new GroupView(view.number(), Map.of());
        }

        private void awaitHandBack() {
            Monotonic.waitUntil(
                    () -> closed || (order.view() == view.number() && order.handedBack()), HAND_BACK_PATIENCE);
        }
    }
}
