package io.evenkeel.internal.scheduling.queues;

import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.QueueEntry;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The queues' settings, which operators change while the pool runs. Not thread-safe. */
public final class Queues {
    /** The most queues that have settings of their own. A request for a further one is ignored. */
    public static final int MAX_SET = 1000;

    private final Map<String, QueueEntry> set;
    private final ToIntFunction<String> givenWeights;
    private final Outbox outbox;

    public Queues(PoolState state, ToIntFunction<String> givenWeights, Outbox outbox) {
        set = state.queues();
        this.givenWeights = givenWeights;
        this.outbox = outbox;
    }

    public QueueRules rules(String queue) {
        return QueueRules.of(set.get(queue), givenWeights.applyAsInt(queue));
    }

    /** Whether anything has been set for any queue. */
    public boolean anySet() {
        return !set.isEmpty();
    }

    /** Merges the change into the queue's settings. If only defaults are left, the queue's entry is deleted. */
    public void change(QueueEntry change) {
        String name = change.getName();
        QueueEntry bare = new QueueEntry(name, null, null, null, null, null);
        QueueEntry before = set.getOrDefault(name, bare);
        QueueEntry after = new QueueEntry(
                name,
                change.getPaused()
                        .or(before::getPaused)
                        .filter(paused -> paused)
                        .orElse(null),
                positive(change.getWeight().or(before::getWeight)),
                positive(change.getMaxRunning().or(before::getMaxRunning)),
                positive(change.getMaxCores().or(before::getMaxCores)),
                change.getRate().or(before::getRate).filter(rate -> rate > 0).orElse(null));
        if (after.equals(bare)) {
            Optional.ofNullable(set.get(name)).ifPresent(outbox::delete);
        } else if (set.containsKey(name) || set.size() < MAX_SET) {

            outbox.put(after);
        }
    }

    private static @Nullable Integer positive(Optional<Integer> value) {
        return value.filter(number -> number > 0).orElse(null);
    }
}
