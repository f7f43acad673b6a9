package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/**
 * Runs a {@link Courier} for each feed that has its own topic for replies or dead letters, for as long as this gateway
 * is active. Only the gateway's loop may call it.
 */
public final class CourierService implements AutoCloseable {
    private final Connection connection;
    private final DeliveryTable deliveries;
    private final Outlets outlets;
    private final FeedRecords records;
    private final Transactions ledgerTransactions;
    private final Map<String, Courier> byFeed = new HashMap<>();
    private final Queue<Consumer<Couriers>> pendingCalls = new ConcurrentLinkedQueue<>();

    /** A courier falls back on {@code ledgerTransactions} if Kafka denies it a transactional id of its own. */
    public CourierService(
            Connection connection,
            DeliveryTable deliveries,
            Outlets outlets,
            FeedRecords records,
            Transactions ledgerTransactions) {
        this.connection = connection;
        this.deliveries = deliveries;
        this.outlets = outlets;
        this.records = records;
        this.ledgerTransactions = ledgerTransactions;
    }

    /**
     * Starts the couriers of these feeds early, so that a feed's first reply does not wait for its courier to start.
     */
    public void serve(Collection<FeedWatch.Ready> feeds) {
        for (FeedWatch.Ready ready : feeds) {
            if (ready.feed().getReplies().isPresent()
                    || ready.feed().getDeadLetters().isPresent()) {
                courierOf(ready.feed().getTopic());
            }
        }
    }

    public void reportTo(Couriers coordinator) {
        for (Consumer<Couriers> next = pendingCalls.poll(); next != null; next = pendingCalls.poll()) {
            next.accept(coordinator);
        }
    }

    /**
     * Passes the clearances to their couriers, and wakes the couriers that have deliveries. Call it after the committed
     * transaction has been applied to the table of deliveries.
     */
    public void onCommitted(List<Outbox.Clearance> clearances) {
        clearances.forEach(clearance -> courierOf(clearance.feed()).clear(clearance.run()));
        deliveries.feeds().forEach(feed -> courierOf(feed).wake());
    }

    @Override
    public void close() {
        byFeed.values().forEach(Courier::close);
    }

    private Courier courierOf(String feed) {
        return byFeed.computeIfAbsent(
                feed,
                unused -> Courier.start(
                        feed, connection, deliveries, outlets, records, ledgerTransactions, pendingCalls::add));
    }
}
