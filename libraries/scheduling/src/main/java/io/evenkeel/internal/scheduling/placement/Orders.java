package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.RecentJobs;
import io.evenkeel.internal.scheduling.ledger.Attempts;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.schemas.Assignment;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Turns a {@link Plan} into changes of the ledger, and orders to the nodes. */
record Orders(Attempts attempts, Horizon horizon) {
    private static final int MAX_DOUBLINGS = 20;

    /** Returns the work that it has assigned. */
    long carryOut(Plan plan) {
        plan.recalls.forEach(attempts::recall);
        for (Preemption.Eviction eviction : plan.evictions) {
            eviction.victims()
                    .forEach(victim ->
                            attempts.preempt(victim, eviction.claimant().job().getId()));
        }
        Map<String, List<String>> peers = plan.starts.stream()
                .map(Plan.Start::slot)
                .filter(slot -> slot.task().job().getGang())
                .collect(Collectors.groupingBy(
                        slot -> slot.task().job().getId(),
                        Collectors.mapping(
                                slot -> slot.bin().host().executor().getHost().orElseThrow(), Collectors.toList())));
        long work = 0;
        for (Plan.Start start : plan.starts) {
            Task task = start.slot().task();
            Fleet.Node node = start.slot().bin().node();
            work += start.slot().estimate().work(0, horizon.millis());
            attempts.assign(task, node.member, node.workload.step(), assignment -> {
                assignment.setPeers(peers.getOrDefault(task.job().getId(), List.of()));
                setTerms(assignment, start);
                abridge(assignment, node);
            });
        }
        return work;
    }

    private void setTerms(Assignment assignment, Plan.Start start) {
        Estimate estimate = start.slot().estimate();
        assignment.setWork(estimate.work(0, horizon.millis()));
        assignment.setEstimate(estimate.cost() == assignment.getJob().getCost() ? 0 : estimate.cost());
        // The time that a node lets the task wait doubles with each attempt, so that a task which keeps being given
        // back eventually waits long enough to start.
        assignment.setPatienceMs(horizon.longestMs() << Math.min(assignment.getAttempt(), MAX_DOUBLINGS));
        Task ahead = start.ahead();
        if (ahead != null) {
            assignment.setFollowsSequence(ahead.sequence());
            assignment.setFollowsAttempt(ahead.attempt());
        }
    }

    /**
     * Abridges the job in the assignment if the node was recently sent the same job. Any attempt after the first is
     * sent whole, because the previous one may have come back for lack of its payload.
     */
    private static void abridge(Assignment assignment, Fleet.Node node) {
        if (!node.host.executor().getRuns() || !RecentJobs.isWorthKeeping(assignment.getJob())) {
            return;
        }
        if (assignment.getAttempt() == 1
                && node.sentJobs.get(assignment.getSequence()).isPresent()) {
            assignment.setJob(RecentJobs.abridged(assignment.getJob()));
            assignment.setAbridged(true);
        } else {
            node.sentJobs.put(assignment.getSequence(), true);
        }
    }
}
