package io.evenkeel.internal.scheduling.scale;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.util.List;

/** The mean of a pool's nodes, which is what a further node is expected to be like. */
record NodeSize(double cores, double memoryMb, double speed) {
    /** Averages the nodes. If there are none, the result is a node of one reference core. */
    static NodeSize of(List<ExecutorInfo> nodes) {
        double cores = nodes.stream().mapToDouble(ExecutorInfo::getCores).sum();
        return nodes.isEmpty()
                ? new NodeSize(1, 0, 1)
                : new NodeSize(
                        cores / nodes.size(),
                        nodes.stream().mapToDouble(ExecutorInfo::getMemoryMb).sum() / nodes.size(),
                        nodes.stream()
                                        .mapToDouble(node -> node.getCores() * node.getSpeed())
                                        .sum()
                                / cores);
    }

    /** The cores that a task keeps from others: its own, or those that go with its share of a node's memory. */
    double widthOf(Job job) {
        return Math.max(job.getCores(), memoryMb > 0 ? cores * Math.min(1, job.getMemoryMb() / memoryMb) : 0);
    }
}
