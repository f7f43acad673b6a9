package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * What a job holds while it runs, or what a machine has.
 *
 * @param gpus a whole number, or for a job a fraction of one
 */
public record Size(int cores, int memoryMb, double gpus) {
    /** The dimensions of a size: cores, memory and GPUs. A machine may run out of any of them. */
    static final List<ToDoubleFunction<Size>> DIMENSIONS = List.of(Size::cores, Size::memoryMb, Size::gpus);

    public static Size ofCores(int cores) {
        return new Size(cores, 0, 0);
    }

    public boolean holds(Size job) {
        return job.cores <= cores && job.memoryMb <= memoryMb && job.gpus <= gpus;
    }

    /** How many tasks of that size fit in this one at once. */
    public int copiesOf(Size task) {
        return (int) DIMENSIONS.stream()
                .filter(dimension -> dimension.applyAsDouble(task) > 0)
                .mapToDouble(dimension -> dimension.applyAsDouble(this) / dimension.applyAsDouble(task))
                .min()
                .orElseThrow();
    }

    /** A job that needs this much. */
    Job.Builder job() {
        return Job.newBuilder()
                .setType(InstantGateway.TYPE)
                .setCores(cores)
                .setMemoryMb(memoryMb)
                .setResources(gpus == 0 ? Map.of() : Map.of(Devices.GPU, gpus));
    }
}
