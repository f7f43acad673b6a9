package io.evenkeel.internal.scheduling.feeds;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.schemas.FeedRecord;
import java.util.List;

/**
 * Keeps users' topics out of the ledger's transaction. A transaction that has touched a partition cannot end while that
 * partition has no leader, and until it ends its id can begin no other. So a reply or a dead letter for a feed's own
 * topic is first an entry of the ledger. The feed's courier then writes it under a transactional id of its own,
 * together with a receipt among the pool's requests, and the receipt deletes the entry. {@link Couriers} makes that
 * happen exactly once.
 */
public final class Deliveries {
    /** An entry of this size fits the ledger of any pool. */
    private static final long MAX_ENTRY_BYTES = 1_040_000;

    /**
     * The largest input record that is stored whole beside its reply. A larger one is stored without its value, which
     * is needed only if the reply is refused.
     */
    private static final long MAX_REPEATED_BYTES = 16 << 10;

    private final Outbox outbox;
    private final DeliveryTable table;
    private long newest;

    public Deliveries(PoolState state, Outbox outbox) {
        this.outbox = outbox;
        table = state.deliveries();
        newest = state.checkpoint().map(Checkpoint::getDeliveries).orElse(0L);
    }

    /** Takes the outcome of a record that the ledger can hold. */
    public void add(Delivery delivery) {
        if (delivery.outlet().isEmpty()) {
            outbox.deliver(delivery);
        } else if (delivery.failure() != null || JobRules.bytesOf(delivery.record()) <= MAX_REPEATED_BYTES) {
            store(delivery);
        } else {
            Delivery slim = withoutValue(delivery);
            if (slim.bytes() <= MAX_ENTRY_BYTES) {
                store(slim);
            } else {
                FeedRecord record = FeedRecord.newBuilder(delivery.record())
                        .setDeadLetters(null)
                        .build();
                outbox.deliver(Delivery.refusing(
                        delivery.job(),
                        record,
                        "its reply could not be written: with its key it has more than " + MAX_ENTRY_BYTES + " bytes"));
            }
        }
    }

    /** Takes the failure of a record that the ledger cannot hold. */
    public void addOversize(Delivery delivery) {
        if (delivery.outlet().isEmpty()) {
            outbox.deliver(delivery);
        } else {
            Delivery place = withoutValue(delivery);
            place.record().setKey(null);
            place.record().setHeaders(List.of());
            store(place);
        }
    }

    /** The feed's deliveries up to this number have been written. A receipt may come more than once. */
    public void onReceipt(String feed, long upTo) {
        // Even if the ledger has lost its counter, a number that has a receipt must not be used again.
        newest = Math.max(newest, upTo);
        for (DeliveryTable.Waiting waiting : table.after(feed, 0)) {
            if (waiting.number() > upTo) {
                return;
            }
            outbox.deleteDelivery(feed, waiting.number());
        }
    }

    /** The number of the newest delivery. */
    public long newest() {
        return newest;
    }

    private void store(Delivery delivery) {
        outbox.put(delivery.toEntry(++newest));
    }

    private static Delivery withoutValue(Delivery delivery) {
        FeedRecord whole = delivery.record();
        FeedRecord slim = JobRules.shallowCopy(whole, new FeedRecord());
        slim.setValue(null);
        slim.setHeaders(whole.getHeaders().stream()
                .filter(header -> header.getName().equals(Delivery.CORRELATION_HEADER)
                        || header.getName().equals(Delivery.REPLY_PARTITION_HEADER))
                .toList());
        return delivery.with(slim, true);
    }
}
