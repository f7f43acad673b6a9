package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Packs the tasks that need devices by their {@link Tightness}. A task that needs no device goes to a node without GPUs
 * if it can start there at once. If it cannot, and some task wants a GPU, it is packed in the same way.
 */
final class DeviceStage implements Stage {
    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        if (!search.needs().resources().isEmpty()) {
            return Stage.only(tightest(search));
        }
        Snapshot snapshot = search.snapshot();
        if (search.isUrgent() || !snapshot.whole().resources().containsKey(Devices.GPU)) {
            return Optional.empty();
        }
        return search.leastFilled(bin -> !bin.host().hasGpus())
                .filter(slot -> slot.startMs() == 0)
                .or(() -> snapshot.headroom().isWanted() ? tightest(search) : Optional.empty())
                .filter(slot -> slot.startMs() == 0)
                .map(List::of);
    }

    private static Optional<Slot> tightest(Chooser.Search search) {
        return search.shortlist().stream().min(Comparator.comparing(Tightness::of));
    }
}
