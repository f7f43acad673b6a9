package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.messaging.Topic;
import java.util.List;

/**
 * One job of a recorded workload.
 *
 * @param cost the CPU time that it really takes on a reference core, in milliseconds
 * @param estimate what schedulers are told that it takes
 * @param origin the node where it arrives, or empty if none is recorded
 */
public record TraceJob(String id, long submitMs, long cost, long estimate, int cores, String origin) {
    /** As one core's work, which takes as long as the job did, submitted at the start. */
    public TraceJob forBatch() {
        return new TraceJob(id, 0, Math.max(1, cost / cores), Math.max(1, estimate / cores), 1, origin);
    }

    public TraceJob submittedAt(long millis) {
        return new TraceJob(id, millis, cost, estimate, cores, origin);
    }

    public TraceJob estimatedAt(long millis) {
        return new TraceJob(id, submitMs, cost, millis, cores, origin);
    }

    public TraceJob arrivingAt(String node) {
        return new TraceJob(id, submitMs, cost, estimate, cores, node);
    }

    long durationMs(Machine machine) {
        return new Estimate(cost, cores * machine.speed()).durationMs();
    }

    /** Its origin, or else the machine that its id hashes to, as a Kafka producer would place it. */
    public Machine home(List<Machine> cluster) {
        return cluster.stream()
                .filter(machine -> machine.id().equals(origin))
                .findFirst()
                .orElseGet(() -> cluster.get(Topic.partitionOf(id, cluster.size())));
    }
}
