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

/** The couriers of one term, one for each feed that has topics of its own. Only the gateway's loop may call it. */
public final class CourierService implements AutoCloseable {
    private final Connection connection;
    private final DeliveryTable deliveries;
    private final Outlets outlets;
    private final FeedRecords records;
    private final Transactions ledgers;
    private final Map<String, Courier> byFeed = new HashMap<>();
    private final Queue<Consumer<Couriers>> news = new ConcurrentLinkedQueue<>();

    /** {@code ledgers} are the ledger's own transactions, which couriers use if they have no right to others. */
    public CourierService(
            Connection connection,
            DeliveryTable deliveries,
            Outlets outlets,
            FeedRecords records,
            Transactions ledgers) {
        this.connection = connection;
        this.deliveries = deliveries;
        this.outlets = outlets;
        this.records = records;
        this.ledgers = ledgers;
    }

    /** Starts their couriers ahead of need, so that no first reply waits for that. */
    public void serve(Collection<FeedWatch.Ready> feeds) {
        for (FeedWatch.Ready ready : feeds) {
            if (ready.feed().getReplies().isPresent()
                    || ready.feed().getDeadLetters().isPresent()) {
                courierOf(ready.feed().getTopic());
            }
        }
    }

    public void reportTo(Couriers coordinator) {
        for (Consumer<Couriers> next = news.poll(); next != null; next = news.poll()) {
            next.accept(coordinator);
        }
    }

    /** The table of deliveries must already have the transaction. */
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
                feed, unused -> Courier.start(feed, connection, deliveries, outlets, records, ledgers, news::add));
    }
}
