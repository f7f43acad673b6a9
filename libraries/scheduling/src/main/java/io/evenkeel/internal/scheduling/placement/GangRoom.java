package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Finds the slots in which a whole gang can start soonest. All of them are reserved from the time when the last one
 * becomes free, so tasks that end before then can backfill the others.
 */
final class GangRoom {
    private static final Estimate ENDLESS = new Estimate(Durations.MAX.toMillis(), 1);

    /** When a node could take this many of the gang's tasks. */
    private record Part(Bin bin, int tasks, long startMs) {}

    private GangRoom() {}

    static List<Slot> gather(Task task, BitSet eligible, Snapshot snapshot) {
        Needs needs = task.needs();
        Queue<Part> soonest = new PriorityQueue<>(Comparator.comparingLong(Part::startMs)
                .thenComparingInt(part -> part.bin().index()));
        eligible.stream()
                .forEach(index -> soonest.add(part(task, snapshot.bins().get(index), 1)));
        List<Part> parts = new ArrayList<>();
        while (parts.size() < needs.gang()) {
            Part next = soonest.remove();
            parts.add(next);
            if (next.tasks() < next.bin().host().timesFitting(needs)) {
                soonest.add(part(task, next.bin(), next.tasks() + 1));
            }
        }
        long fromMs = parts.get(parts.size() - 1).startMs();
        List<Task> blockers = parts.stream()
                .map(Part::bin)
                .distinct()
                .flatMap(bin -> bin.endsMs().keySet().stream())
                .toList();
        // A task of a new kind has no estimate, so it could never backfill and show that it is short. So while the gang
        // waits only for older running tasks, and the length of one of them is unknown, one slot is left unreserved for
        // a task of any length.
        boolean leavesOne = blockers.stream().anyMatch(snapshot::isOfUnknownLength)
                && blockers.stream()
                        .allMatch(other -> other.sequence() < task.sequence() && other.state() == JobState.RUNNING);
        return parts.stream()
                .skip(leavesOne ? 1 : 0)
                .map(part -> new Slot(task, part.bin(), ENDLESS, fromMs))
                .toList();
    }

    private static Part part(Task task, Bin bin, int tasks) {
        return new Part(bin, tasks, bin.earliest(task.job(), tasks, ENDLESS.durationMs(), Timeline.Room.NONE, 0));
    }
}
