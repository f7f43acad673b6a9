package io.evenkeel.internal.scheduling.placement;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * The final stage, which always decides. It chooses the node that is furthest below the agreed level, or for an urgent
 * task the node with the soonest start.
 */
final class WorkloadStage implements Stage {
    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        return Stage.only(
                search.isUrgent()
                        ? search.shortlist().stream().min(Comparator.comparingLong(Slot::startMs))
                        : search.leastFilled(bin -> true));
    }

    @Override
    public Optional<Boolean> keeps(Slot slot, Snapshot snapshot) {
        return Optional.of(slot.startMs() <= 2 * snapshot.horizon().millis());
    }
}
