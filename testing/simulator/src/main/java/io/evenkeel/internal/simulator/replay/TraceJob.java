package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.messaging.Topic;
import java.util.List;

/**
 * One job of a recorded workload.
 *
 * @param cost the CPU time that all its tasks really take on a reference core, in milliseconds
 * @param estimate what schedulers are told that it takes, or 0 for nothing. As read from a trace, it is what its user
 *     requested
 * @param size what each task holds
 * @param tasks more than 1 for a gang, whose tasks start together
 * @param origin the node where it arrives, or empty if none is recorded
 * @param user who submitted it, which serves as its kind; empty if that is not recorded
 * @param batched whether it is one of a batch
 */
public record TraceJob(
        String id,
        long submitMs,
        long cost,
        long estimate,
        Size size,
        int tasks,
        String origin,
        String user,
        boolean batched) {

    /** A job of one task, as a trace has it. */
    public TraceJob(String id, long submitMs, long cost, long estimate, Size size, String origin, String user) {
        this(id, submitMs, cost, estimate, size, 1, origin, user, false);
    }

    /** The cores of all its tasks. */
    public int cores() {
        return size.cores() * tasks;
    }

    /**
     * Returns this job as a gang of {@code count} tasks with the same run time. The cost grows if the cores were
     * rounded up.
     */
    public TraceJob asGang(int count, Size each) {
        double growth = (double) count * each.cores() / cores();
        return new TraceJob(
                id,
                submitMs,
                Math.round(cost * growth),
                Math.round(estimate * growth),
                each,
                count,
                origin,
                user,
                batched);
    }

    /**
     * Returns this job as part of a batch: it is submitted at time 0, needs only one core, and has the same run time.
     */
    public TraceJob forBatch() {
        return new TraceJob(
                id,
                0,
                Math.max(1, cost / cores()),
                estimate == 0 ? 0 : Math.max(1, estimate / cores()),
                Size.ofCores(1),
                1,
                origin,
                user,
                true);
    }

    public TraceJob submittedAt(long millis) {
        return new TraceJob(id, millis, cost, estimate, size, tasks, origin, user, batched);
    }

    public TraceJob estimatedAt(long millis) {
        return new TraceJob(id, submitMs, cost, millis, size, tasks, origin, user, batched);
    }

    public TraceJob arrivingAt(String node) {
        return new TraceJob(id, submitMs, cost, estimate, size, tasks, node, user, batched);
    }

    long durationMs(Machine machine) {
        return new Estimate(cost, cores() * machine.speed()).durationMs();
    }

    /** Its origin, or else the machine that its id hashes to, as a Kafka producer would place it. */
    public Machine home(List<Machine> cluster) {
        return cluster.stream()
                .filter(machine -> machine.id().equals(origin))
                .findFirst()
                .orElseGet(() -> cluster.get(Topic.partitionOf(id, cluster.size())));
    }
}
