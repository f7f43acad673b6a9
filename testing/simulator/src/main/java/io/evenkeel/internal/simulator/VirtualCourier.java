package io.evenkeel.internal.simulator;

import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import java.util.List;
import java.util.Optional;

/**
 * Simulates the feed's courier, which writes replies and dead letters, for one term of a gateway. Like the real
 * courier, it fences its predecessors, waits for the coordinator's clearance, and then commits deliveries.
 */
final class VirtualCourier {
    private static final String FEED = VirtualKafka.FEED.getTopic();
    private static final long RETRY_MS = 500;

    private final VirtualPool pool;
    private final DeliveryTable table;
    private final Couriers coordinator;

    /** This courier's fencing epoch, or 0 until it has fenced its predecessors. */
    private int epoch;

    private boolean cleared;
    private long written;
    private long retryAt;

    /**
     * The deliveries that were taken in one turn to be committed in the next, so that a fault can fall between the two.
     */
    private List<DeliveryTable.Waiting> uncommitted = List.of();

    VirtualCourier(VirtualPool pool, DeliveryTable table, Couriers coordinator) {
        this.pool = pool;
        this.table = table;
        this.coordinator = coordinator;
    }

    void onCleared(Outbox.Clearance clearance) {
        cleared |= clearance.run() == epoch;
    }

    void turn(boolean online) {
        if (!uncommitted.isEmpty()) {
            commit(online);
        } else if (online && epoch == 0 && pool.now() >= retryAt) {
            epoch = pool.kafka().beginCourier();
            written = 0;
            coordinator.onFenced(new Outbox.Clearance(FEED, epoch));
        } else if (online && cleared) {
            uncommitted = List.copyOf(table.after(FEED, written));
            if (uncommitted.isEmpty()) {
                coordinator.onRecovered(FEED);
            }
        }
    }

    /**
     * Commits the deliveries. If Kafka is unreachable, the commit may or may not take effect, and the courier treats it
     * as failed.
     */
    private void commit(boolean online) {
        long last = uncommitted.get(uncommitted.size() - 1).number();
        List<Delivery> load = uncommitted.stream()
                .flatMap(waiting ->
                        Optional.ofNullable(waiting.content())
                                .or(() -> pool.kafka().readBack(waiting))
                                .stream())
                .toList();
        boolean committed = load.size() == uncommitted.size()
                && (online || pool.random().nextBoolean())
                && pool.kafka()
                        .commit(epoch, load, new Request(RequestKind.DELIVERED, FEED, null, last, null, null, null));
        uncommitted = List.of();
        if (committed && online) {
            written = last;
            coordinator.onRecovered(FEED);
        } else {
            epoch = 0;
            cleared = false;
            retryAt = pool.now() + RETRY_MS;
            coordinator.onTrouble(FEED, "its transaction failed");
        }
    }
}
