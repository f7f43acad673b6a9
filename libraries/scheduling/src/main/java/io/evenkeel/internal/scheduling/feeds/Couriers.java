package io.evenkeel.internal.scheduling.feeds;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.logs.Obstacles;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Watermark;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Outbox;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides when a feed's courier may write. The courier is the producer that writes the feed's replies and dead letters
 * to the user's topics; see {@link Deliveries}. A courier that has just started, or whose transaction has failed,
 * cannot know what is already written. So it first fences its predecessors, which commits or aborts any transaction of
 * theirs. The coordinator then reads the requests topic up to its end at that moment, which includes all their
 * receipts, and commits. Every delivery that is still in the ledger is now known to be unwritten, and the courier is
 * cleared to write them in order.
 */
public final class Couriers {
    private final Positions positions;
    private final Outbox outbox;
    private final Map<Outbox.Clearance, Watermark> waiting = new LinkedHashMap<>();

    public Couriers(Positions positions, Outbox outbox) {
        this.positions = positions;
        this.outbox = outbox;
    }

    /** The courier has fenced all that came before it. The clearance follows a later commit. */
    public void onFenced(Outbox.Clearance wanted) {
        waiting.put(wanted, positions.watermark(Input.REQUESTS.topic()));
    }

    /** The courier cannot write. Its feed takes in nothing new until it can. */
    public void onTrouble(String feed, String reason) {
        positions.obstacles().set(Positions.FEED + feed, Obstacles.OUTLETS, reason);
    }

    public void onRecovered(String feed) {
        positions.obstacles().clear(Positions.FEED + feed, Obstacles.OUTLETS);
    }

    public boolean isInTrouble(String feed) {
        return positions.obstacles().has(Positions.FEED + feed, Obstacles.OUTLETS);
    }

    public void tick() {
        for (Outbox.Clearance wanted : List.copyOf(waiting.keySet())) {
            if (requireNonNull(waiting.get(wanted)).isReached()) {
                waiting.remove(wanted);
                outbox.grantAfterCommit(wanted);
            }
        }
    }
}
