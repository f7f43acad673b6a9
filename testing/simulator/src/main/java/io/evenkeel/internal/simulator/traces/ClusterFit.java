package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Fits the jobs of a trace to the nodes of a cluster. */
final class ClusterFit {
    /** How many nodes there are of each size. */
    private final Map<Size, Long> nodes;

    ClusterFit(List<Size> nodes) {
        this.nodes = nodes.stream().collect(Collectors.groupingBy(size -> size, Collectors.counting()));
    }

    /** Returns a job that must run on one node, or throws {@link UnusableRowException} if it fits none. */
    TraceJob onOneNode(TraceJob job) {
        require(nodes.keySet().stream().anyMatch(node -> job.cores() <= node.cores()), "wider than every node");
        require(holds(1, job.size()), "no node has its cores, memory and GPUs");
        return job;
    }

    /**
     * Fits a job that may span several nodes. If it fits no single node, it becomes a gang of as few tasks as possible.
     * Its cores are rounded up only if no gang that fits divides them evenly.
     */
    TraceJob onAnyNodes(TraceJob job) {
        if (holds(1, job.size())) {
            return job;
        }
        return gang(job, tasks -> job.cores() % tasks == 0)
                .or(() -> gang(job, tasks -> true))
                .orElseThrow(() -> new UnusableRowException(
                        "too large for the cluster, even as a gang of up to " + JobRules.MAX_GANG + " tasks", ""));
    }

    private Optional<TraceJob> gang(TraceJob job, IntPredicate allowed) {
        return IntStream.rangeClosed(2, Math.min(job.cores(), JobRules.MAX_GANG))
                .filter(allowed.and(tasks -> job.size().gpus() % tasks == 0))
                .mapToObj(tasks -> job.asGang(tasks, part(job.size(), tasks)))
                .filter(gang -> holds(gang.tasks(), gang.size()))
                .findFirst();
    }

    private boolean holds(int tasks, Size each) {
        return nodes.entrySet().stream()
                        .mapToLong(alike -> alike.getValue() * alike.getKey().copiesOf(each))
                        .sum()
                >= tasks;
    }

    private static Size part(Size whole, int tasks) {
        return new Size(
                (int) Math.ceil((double) whole.cores() / tasks),
                (int) Math.ceil((double) whole.memoryMb() / tasks),
                whole.gpus() / tasks);
    }
}
