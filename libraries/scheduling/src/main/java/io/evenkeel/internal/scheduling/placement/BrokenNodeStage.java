package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.learning.Suspects;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * Keeps a task away from the {@link Suspects} of its kind, and from the nodes on which it has failed. The exception is
 * a probe, which tests whether a suspect works again.
 */
final class BrokenNodeStage implements Stage {
    @Override
    public List<Collection<String>> avoided(Needs needs, Snapshot snapshot) {
        List<Collection<String>> avoided = new ArrayList<>();
        avoided.add(snapshot.suspects().of(needs.kind()));
        for (int last = needs.failedOn().size() - 1; last >= 0; last--) {
            avoided.add(List.of(needs.failedOn().get(last)));
        }
        return avoided;
    }

    /**
     * Sends the task to a suspect as a probe, if one is due. The suspect must have an idle core and run nothing else of
     * that kind, and the task must be able to afford a failure.
     */
    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        Snapshot snapshot = search.snapshot();
        Needs needs = search.needs();
        Task task = search.task();
        for (String node : snapshot.suspects().of(needs.kind())) {
            Bin bin = snapshot.bin(node);
            if (bin != null
                    && task.state() == JobState.QUEUED
                    && task.canAffordFailure()
                    && snapshot.suspects().isProbeDue(node, needs.kind(), snapshot.now())
                    && !needs.failedOn().contains(node)
                    && snapshot.fits(needs, bin)
                    && bin.hasRoomWithin(0)
                    && bin.endsMs().keySet().stream()
                            .noneMatch(other -> JobRules.kindOf(other.job()).equals(needs.kind()))) {
                Slot slot = snapshot.slot(task, bin);
                if (slot.startMs() == 0) {
                    return Optional.of(List.of(slot));
                }
            }
        }
        return Optional.empty();
    }

    @Override
    public Optional<Boolean> keeps(Slot slot, Snapshot snapshot) {
        boolean avoided = snapshot.suspects()
                        .of(JobRules.kindOf(slot.task().job()))
                        .contains(slot.bin().host().id())
                && !snapshot.eligible(slot.task().needs()).get(slot.bin().index());
        return avoided ? Optional.of(false) : Optional.empty();
    }
}
