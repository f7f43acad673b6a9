package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.feeds.FeedJobs;
import io.evenkeel.internal.scheduling.feeds.FeedRoom;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.Delivery;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.schemas.FeedRecord;

/** Takes the records of feeds into the ledger while there is room for them, and the receipts of their couriers. */
final class FeedIntake {
    private final Ledger ledger;
    private final Positions positions;
    private final Couriers couriers;

    FeedIntake(Ledger ledger, Positions positions, Couriers couriers) {
        this.ledger = ledger;
        this.positions = positions;
        this.couriers = couriers;
    }

    boolean wants(FeedRoom room, int partition) {
        return !ledger.isFull() && !couriers.isInTrouble(room.feed()) && room.admits(ledger.size(), partition);
    }

    void onRecord(FeedSpec feed, FeedRecord record, int leaderEpoch, long maxBytes) {
        Bookmark bookmark = positions.ofFeed(feed.getTopic());
        String id = FeedJobs.id(feed, bookmark.nameOf(record.getPartition(), record.getOffset()));
        try {
            JobIntake.submit(ledger, FeedJobs.job(feed, id, record, maxBytes));
        } catch (IllegalArgumentException e) {
            Delivery refusal = Delivery.refusing(id, record, String.valueOf(e.getMessage()));
            if (JobRules.bytesOf(record) > maxBytes) {
                ledger.deliveries().addOversize(refusal);
            } else {
                ledger.deliveries().add(refusal);
            }
        }
        bookmark.onTakenIn(record.getPartition(), record.getOffset(), leaderEpoch, record.getTimestamp());
    }

    void onReceipt(Request receipt) {
        ledger.deliveries().onReceipt(receipt.getSubject(), receipt.getUpTo());
    }
}
