package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Puts a gang on as few nodes as can be, in room that is free now for all of its tasks. */
final class GangStage implements Stage {
    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        Task task = search.task();
        if (!task.job().getGang()) {
            return Optional.empty();
        }
        List<Task> gang = task.unit();
        Map<Bin, Integer> room = new LinkedHashMap<>();
        search.bins()
                .forEach(bin ->
                        room.put(bin, bin.roomNow(task.job(), search.snapshot().estimate(task, bin), gang.size())));
        List<Slot> slots = new ArrayList<>();
        room.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .forEach(offer -> {
                    Estimate estimate = search.snapshot().estimate(task, offer.getKey());
                    for (int left = offer.getValue(); left > 0 && slots.size() < gang.size(); left--) {
                        slots.add(new Slot(gang.get(slots.size()), offer.getKey(), estimate, 0));
                    }
                });
        return Optional.of(slots.size() == gang.size() ? slots : List.of());
    }
}
