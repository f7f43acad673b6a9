package io.evenkeel.internal.scheduling.ledger;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.scheduling.feeds.FeedControls;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Takes a feed's waiting records out of the backlog after its position has been moved. They are either read again from
 * the new position, or are meant to be passed over. A job that is on a node runs to its end. The work may take many
 * transactions, and a new gateway takes it up from the ledger.
 */
final class Withdrawals {
    private final FeedControls controls;
    private final Map<String, OpenJob> open;
    private @Nullable Iterator<OpenJob> stale;

    /** It reads the ledger's open jobs, and never changes them. */
    Withdrawals(FeedControls controls, Map<String, OpenJob> open) {
        this.controls = controls;
        this.open = open;
    }

    /** Looks for stale jobs. The newest go first, so that none is released by the withdrawal of the one ahead of it. */
    void begin() {
        if (controls.hasStaleJobs()) {
            stale = open.values().stream()
                    .filter(job -> controls.isStale(job.entry()))
                    .sorted(comparingLong(job -> -job.sequence()))
                    .toList()
                    .iterator();
        }
    }

    /** The next job to withdraw, or null when there are no more. */
    @Nullable
    OpenJob next() {
        if (stale == null) {
            return null;
        }
        while (stale.hasNext()) {
            OpenJob job = stale.next();
            if (job.equals(open.get(job.id())) && job.tasks().stream().noneMatch(Task::isOnANode)) {
                return job;
            }
        }
        stale = null;
        controls.onAllWithdrawn();
        return null;
    }
}
