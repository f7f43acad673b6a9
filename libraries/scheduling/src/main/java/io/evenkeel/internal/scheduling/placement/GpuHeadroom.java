package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.schemas.JobState;
import java.util.HashSet;
import java.util.Set;

/**
 * The cores and memory that are kept beside each idle GPU, so that work which needs none cannot strand it. It is what
 * the tasks that run on GPUs or wait for them ask on average, and otherwise one core with its part of the memory.
 */
final class GpuHeadroom {
    private final Set<Task> claimants;

    /** The nodes on which a task that needs no GPU is waiting for its turn, which others of its like must not take. */
    private final Set<Bin> reserved = new HashSet<>();

    private double gpus;
    private double cores;
    private double memoryMb;

    /** {@code claimants} have had others preempted, and leave no headroom. */
    GpuHeadroom(Set<Task> claimants) {
        this.claimants = claimants;
    }

    void observe(Task running) {
        if (needsGpu(running)) {
            observe(running.needs());
        }
    }

    void observe(Needs needs) {
        gpus += needs.resources().getOrDefault(Devices.GPU, 0.0);
        cores += needs.cores();
        memoryMb += needs.memoryMb();
    }

    boolean isWanted() {
        return gpus > 0;
    }

    /** A task that needs no GPU leaves the headroom free, unless it is the only such task on the node. */
    Slot slotFor(Task task, Estimate estimate, Bin bin) {
        boolean applies = mightStrandGpus(task, bin) && task.state() == JobState.QUEUED && !claimants.contains(task);
        Timeline.Room spare = applies && !bin.endsMs().keySet().stream().allMatch(GpuHeadroom::needsGpu)
                ? on(bin.host(), bin.free().devices().idle(Devices.GPU))
                : Timeline.Room.NONE;
        return new Slot(
                task,
                bin,
                estimate,
                bin.earliest(task.job(), 1, estimate.durationMs(), spare, applies && reserved.contains(bin) ? 1 : 0));
    }

    /** Reserves the slot, but does not keep idle GPUs from the tasks that need them. */
    void reserve(Slot slot) {
        if (mightStrandGpus(slot.task(), slot.bin())) {
            reserved.add(slot.bin());
        } else {
            slot.bin().reserve(slot);
        }
    }

    private static boolean mightStrandGpus(Task task, Bin bin) {
        return bin.host().hasGpus()
                && !needsGpu(task)
                && !task.job().getGang()
                && bin.free().devices().idle(Devices.GPU) > 0;
    }

    private static boolean needsGpu(Task task) {
        return task.job().getResources().containsKey(Devices.GPU);
    }

    /** While nobody wants a GPU, it is at most half of the node. */
    private Timeline.Room on(Host host, double idleGpus) {
        if (isWanted()) {
            return new Timeline.Room(Math.round(idleGpus * cores / gpus), Math.round(idleGpus * memoryMb / gpus));
        }
        long kept = Math.min(Math.round(idleGpus), host.cores() / 2);
        return new Timeline.Room(kept, kept * host.memoryMb() / host.cores());
    }
}
