package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Task;
import java.util.List;
import java.util.Optional;

/** Leaves a task at its origin while that node's workload has room. */
final class OriginStage implements Stage {
    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        Task task = search.task();
        return task.job()
                .getOrigin()
                .map(search.snapshot()::bin)
                .filter(bin -> search.isEligible(bin) && bin.account().hasWorkloadLeft())
                .map(bin -> search.snapshot().slot(task, bin))
                // A task that was assigned before may have been recalled for waiting, so it must be able to start at
                // once.
                .filter(slot -> task.wasNeverAssigned() ? search.mayTake(slot) : slot.startMs() == 0)
                .map(List::of);
    }
}
