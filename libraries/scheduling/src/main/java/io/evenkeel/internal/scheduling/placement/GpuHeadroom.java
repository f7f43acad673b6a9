package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.schemas.JobState;
import java.util.HashSet;
import java.util.Set;

/**
 * Keeps some cores and memory free beside each idle GPU, so that tasks without a GPU cannot make it unusable. The
 * amount per GPU is the average that running and waiting GPU tasks ask for. If there are none, it is one core and that
 * core's share of the node's memory.
 */
final class GpuHeadroom {
    private final Set<Task> claimants;

    /**
     * The nodes with idle GPUs that are reserved for a task that needs no GPU. Other tasks that need no GPU may not
     * start there now.
     */
    private final Set<Bin> reserved = new HashSet<>();

    private double gpus;
    private double cores;
    private double memoryMb;

    /**
     * Creates the headroom for one plan. {@code claimants} are the tasks for which others were preempted, and they may
     * use the headroom.
     */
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

    /**
     * Returns the task's earliest slot on the node. A task that needs no GPU must leave the headroom free, unless it
     * would be the only such task there.
     */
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

    /** Returns the headroom for this many idle GPUs. While no task wants a GPU, it is at most half of the node. */
    private Timeline.Room on(Host host, double idleGpus) {
        if (isWanted()) {
            return new Timeline.Room(Math.round(idleGpus * cores / gpus), Math.round(idleGpus * memoryMb / gpus));
        }
        long kept = Math.min(Math.round(idleGpus), host.cores() / 2);
        return new Timeline.Room(kept, kept * host.memoryMb() / host.cores());
    }
}
