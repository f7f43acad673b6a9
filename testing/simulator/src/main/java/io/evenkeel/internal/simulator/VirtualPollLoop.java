package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.internal.executor.slots.Poller;
import io.evenkeel.internal.guarantees.Violation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/**
 * Simulates an application's poll loop over the production {@link Poller}. Each loop commits in one of several common
 * styles. While faults are being injected, it sometimes fails a record and seeks back, pauses a partition, stalls, or
 * is closed before it has finished the records of a poll.
 */
final class VirtualPollLoop {
    private static final long MAX_POLL_INTERVAL_MS = 30_000;
    private static final int MAX_POLL_RECORDS = 8;
    private static final long COMMIT_PERIOD_MS = 700;

    private enum CommitStyle {
        AUTO,
        EACH_RECORD,
        /** It commits the offset after its last record of every partition that it has ever had, again and again. */
        LAST_OFFSETS_NOW_AND_THEN,
        /** As Spring's containers do, it commits the highest offsets since its last commit. */
        HIGHEST_OFFSETS_EACH_POLL,
        /**
         * It commits the highest offsets that it has ever had. That says nothing of lower records which came later, so
         * it must be safe but need not make progress. After the storm it commits automatically.
         */
        HIGHEST_OFFSETS_EVER
    }

    private record Flush(ConsumerHolder<?> holder, long number, List<VirtualDirectFeed.Item> records) {}

    private final VirtualNode node;
    private final String name;
    private final Random random;
    private final VirtualDirectFeed feed;
    private final CommitStyle commitStyle;
    private final Poller<VirtualDirectFeed.Item> poller = new Poller<>(MAX_POLL_INTERVAL_MS);
    private final Deque<VirtualDirectFeed.Item> inHand = new ArrayDeque<>();
    private final Map<Integer, Long> offsets = new TreeMap<>();
    private final List<VirtualDirectFeed.Item> uncommitted = new ArrayList<>();
    private final List<Flush> flushes = new ArrayList<>();
    private String holderId = "";
    private boolean working;
    private long endsAt;
    private long commitAt;

    VirtualPollLoop(VirtualNode node, String name) {
        this.node = node;
        this.name = name;
        random = node.pool.random();
        feed = node.pool.direct();
        commitStyle = CommitStyle.values()[random.nextInt(CommitStyle.values().length)];
    }

    /** Processes the records of the last poll, as far as their durations allow by now. */
    void work() {
        flushes.removeIf(flush -> {
            boolean durable = flush.holder().isDurable(flush.number());
            flush.records().stream()
                    .filter(unused -> durable)
                    .forEach(item -> feed.consumers().commitSucceeded(item.id()));
            return durable || flush.holder().hasEnded();
        });
        while (!inHand.isEmpty() && node.pool.now() >= endsAt) {
            if (working) {
                end(inHand.element());
            } else {
                begin(inHand.element());
            }
        }
    }

    void poll(String id, ConsumerHolder<VirtualDirectFeed.Item> holder) {
        if (!inHand.isEmpty()) {
            return;
        }
        long now = node.clock();
        if (commitStyle != CommitStyle.LAST_OFFSETS_NOW_AND_THEN || now >= commitAt) {
            commitAt = now + COMMIT_PERIOD_MS;
            commit();
        }
        poller.beginPoll(now);
        rebalance(id, holder, now);
        poller.assignment().forEach(partition -> {
            if (!feed.isStormy() || random.nextInt(20) == 0) {
                poller.setPaused(partition, mayHappen(10));
            }
        });
        poller.take(MAX_POLL_RECORDS, now).values().forEach(this::receive);
        if (!inHand.isEmpty()) {
            poller.endPoll(now);
        }
    }

    private void rebalance(String id, ConsumerHolder<VirtualDirectFeed.Item> holder, long now) {
        if (poller.isLost()) {
            leave();
        }
        if (poller.holder() == null && holder.takesPollers()) {
            holderId = id;
            poller.join(holder, now);
        }
        if (poller.hasNewAssignment()) {
            Set<Integer> revoked = poller.toRevoke();
            if (!revoked.isEmpty()) {
                commit();
                poller.revoke(revoked, now);
            }
            poller.assignNew(now);
        }
    }

    private void receive(List<VirtualDirectFeed.Item> records) {
        long last = -1;
        for (VirtualDirectFeed.Item item : records) {
            if (item.offset() <= last || poller.paused().contains(item.partition())) {
                throw new Violation(
                        "Finished first", "a poll returned " + item.id() + " out of order, or while paused");
            }
            last = item.offset();
            feed.onHandedOut(holderId, item);
        }
        inHand.addAll(records);
    }

    private void begin(VirtualDirectFeed.Item item) {
        working = true;
        endsAt = node.pool.now() + (mayHappen(300) ? 2 * MAX_POLL_INTERVAL_MS : item.millis());
        String holder = holderId;
        feed.consumers().began(name, item.id(), () -> poller.isLost() || feed.isFenced(holder));
    }

    private void end(VirtualDirectFeed.Item item) {
        working = false;
        feed.consumers().stopped(name, item.id());
        if (mayHappen(100)) {
            leave();
        } else if (mayHappen(15)) {
            seekBack();
        } else {
            inHand.remove();
            feed.onFinished(item);
            uncommitted.add(item);
            offsets.merge(
                    item.partition(),
                    item.offset() + 1,
                    commitStyle == CommitStyle.LAST_OFFSETS_NOW_AND_THEN ? (was, next) -> next : Math::max);
            if (commitStyle == CommitStyle.EACH_RECORD && !poller.isLost()) {
                poller.commit(item.partition(), item.offset() + 1);
                flush(uncommitted);
            }
        }
    }

    /** As Spring's error handler does: each partition goes back to its first record that has not been finished. */
    private void seekBack() {
        Map<Integer, Long> first = new TreeMap<>();
        inHand.forEach(item -> first.putIfAbsent(item.partition(), item.offset()));
        inHand.clear();
        first.forEach((partition, offset) -> {
            if (!poller.isLost() && !poller.seek(partition, offset)) {
                throw new Violation("Finished first", name + " cannot seek to a record that it has in hand");
            }
        });
    }

    private void commit() {
        if (poller.isLost() || poller.holder() == null) {
            return;
        }
        if (commitStyle == CommitStyle.AUTO || (commitStyle == CommitStyle.HIGHEST_OFFSETS_EVER && !feed.isStormy())) {
            poller.commitDelivered();
            flush(uncommitted);
        } else {
            offsets.forEach((partition, offset) -> {
                if (poller.isAssigned(partition)) {
                    poller.commit(partition, offset);
                }
            });
            uncommitted.clear();
            if (commitStyle == CommitStyle.HIGHEST_OFFSETS_EACH_POLL || commitStyle == CommitStyle.EACH_RECORD) {
                offsets.clear();
            }
        }
    }

    /** Treats half of the commits as synchronous. The checker is told of those once they are durable. */
    private void flush(List<VirtualDirectFeed.Item> records) {
        ConsumerHolder<?> holder = requireNonNull(poller.holder());
        if (!records.isEmpty() && random.nextBoolean()) {
            flushes.add(new Flush(holder, holder.flush(), List.copyOf(records)));
        }
        records.clear();
    }

    private void leave() {
        poller.leave(node.clock());
        inHand.clear();
        uncommitted.clear();
        offsets.clear();
    }

    private boolean mayHappen(int onceIn) {
        return feed.isStormy() && random.nextInt(onceIn) == 0;
    }
}
