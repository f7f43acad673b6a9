package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.feeds.FeedControls;
import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.schemas.FeedRecord;
import java.util.List;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the records of feeds into the ledger while there is room for them, and carries out requests about feeds. */
final class FeedIntake {
    private static final Logger LOG = LoggerFactory.getLogger(FeedIntake.class);
    private static final String SKIPPED = "an operator skipped it";

    private final Ledger ledger;
    private final FeedControls controls;
    private final Positions positions;
    private final Couriers couriers;

    private final DirectFeeds direct;

    FeedIntake(Ledger ledger, Positions positions, Couriers couriers, DirectFeeds direct) {
        this.direct = direct;
        this.ledger = ledger;
        controls = ledger.feeds();
        this.positions = positions;
        this.couriers = couriers;
    }

    DirectFeeds direct() {
        return direct;
    }

    void follow(FeedSpec feed, TopicLayout layout, Start start) {
        if (FeedNames.isDirect(feed)) {
            positions.knownFeed(feed.getTopic()).ifPresent(Bookmark::close);
            direct.follow(feed, layout);
        } else if (direct.handOver(feed.getTopic(), layout)) {
            controls.adoptBackoff(feed);
            positions.ofFeed(feed.getTopic()).follow(layout, start);
        }
    }

    boolean wants(FeedRoom room, int partition) {
        return !ledger.isFull()
                && !controls.isPaused(room.feed())
                && !couriers.isInTrouble(room.feed())
                && room.admits(ledger.size(), partition);
    }

    void onRecord(FeedSpec feed, FeedRecord record, int leaderEpoch, long maxBytes) {
        Bookmark bookmark = positions.ofFeed(feed.getTopic());
        String id = FeedJobs.id(feed.getTopic(), bookmark.nameOf(record.getPartition(), record.getOffset()));
        boolean skipped = controls.takeSkip(record);
        try {
            JobIntake.submit(ledger, FeedJobs.job(feed, id, record, maxBytes));
            if (skipped) {
                ledger.giveUp(id, SKIPPED);
            }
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

    /** Takes a request whose subject is a feed. */
    void obey(Request request) {
        String feed = request.getSubject();
        switch (request.getKind()) {
            case DELIVERED -> ledger.deliveries().onReceipt(feed, request.getUpTo());
            case PAUSE_FEED -> controls.setPaused(feed, true);
            case RESUME_FEED -> controls.setPaused(feed, false);
            case SEEK_FEED -> atPlaces(request, (bookmark, targets) -> seek(feed, bookmark, targets));
            case SKIP_RECORD ->
                atPlaces(request, (bookmark, records) -> records.forEach(record -> skip(feed, bookmark, record)));
            default -> throw new IllegalStateException(request.getKind() + " is not about a feed");
        }
        direct.obey(request);
    }

    /**
     * Applies the action to the request's offsets, if the request names the bookmark's current generation. A seek or a
     * loss of records changes the generation, so a request that is repeated or read again after either does nothing.
     */
    private void atPlaces(Request request, BiConsumer<Bookmark, List<Position>> action) {
        request.getPlaces()
                .ifPresent(places -> positions
                        .knownFeed(request.getSubject())
                        .filter(bookmark -> bookmark.generation() == places.getGeneration())
                        .ifPresent(bookmark -> action.accept(bookmark, places.getPositions())));
    }

    private void seek(String feed, Bookmark bookmark, List<Position> targets) {
        LOG.info("The position of the feed {} has been moved on request", feed);
        bookmark.seek(targets);
        ledger.onSeek(feed);
    }

    private void skip(String feed, Bookmark bookmark, Position record) {
        if (bookmark.passOverUnreadable(record.getPartition(), record.getOffset())) {
            LOG.warn(
                    "Offset {} of {}-{} has been skipped on request. It cannot be read, and so has no dead letter",
                    record.getOffset(),
                    feed,
                    record.getPartition());
        } else if (record.getOffset() >= bookmark.next(record.getPartition())) {
            controls.addSkip(feed, record);
        } else {
            ledger.giveUp(FeedJobs.id(feed, bookmark.nameOf(record.getPartition(), record.getOffset())), SKIPPED);
        }
    }
}
