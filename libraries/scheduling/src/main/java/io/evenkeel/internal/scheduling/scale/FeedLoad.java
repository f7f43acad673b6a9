package io.evenkeel.internal.scheduling.scale;

import io.evenkeel.internal.jobs.feeds.WorkCurve;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HolderReport;
import java.util.List;

/**
 * What a gateway knows of one feed's waiting records.
 *
 * @param lag the records that have not ended, read or not
 * @param holders the latest report of each, for a direct feed
 */
public record FeedLoad(FeedSpec feed, boolean paused, long lag, List<HolderReport> holders) {
    /** The cores that would end a direct feed's records within this time, as far as its keys and rates allow. */
    double coresToClear(long withinMs) {
        double cores = 0;
        double meanMs = 0;
        for (HolderReport holder : paused ? List.<HolderReport>of() : holders) {
            // A key that has a rate keeps a core busy for only a part of the time.
            double duty = feed.getKeyRate() > 0 ? Math.min(1, feed.getKeyRate() * holder.getMeanMs() / 1000) : 1;
            double own = WorkCurve.within(holder.getWorkMs(), withinMs * duty) / withinMs;
            cores += own;
            meanMs += own * holder.getMeanMs();
        }
        return feed.getRate() > 0 && cores > 0 ? Math.min(cores, feed.getRate() * meanMs / cores / 1000) : cores;
    }
}
