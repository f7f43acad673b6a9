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
 * Says when a feed's courier may write. A courier that starts, or whose transaction has failed, cannot know what has
 * been written already. So it first fences its predecessors, which settles any transaction of theirs. Once the
 * coordinator has read the requests up to where they ended then, and has committed, every delivery that is still in the
 * ledger is unwritten, and the courier is cleared to go through them in order.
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
