package io.evenkeel.internal.simulator.replay;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.AttemptId;
import io.evenkeel.internal.executor.RunQueue;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.Assignment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Replays jobs under Evenkeel, with one {@link InstantGateway} and a production run queue for each machine. It skips
 * the ticks at which nothing can have changed.
 */
final class EvenkeelDispatcher implements Dispatcher {
    /**
     * How often to check attempts that wait on nodes. They can become stuck merely because time passes, with no event.
     */
    private static final long WAITING_CHECK_MS = 100;

    private final Replay replay;
    private final long intervalMs;
    private final long horizonMs;
    private final boolean auto;
    private final InstantGateway gateway;
    private final Map<String, RunQueue> queuesById = new HashMap<>();
    private final List<RunQueue> queues = new ArrayList<>();
    private final Map<JobTask, AttemptId> running = new HashMap<>();

    /**
     * The times at which running jobs are expected to end. With no event, a step finds new room only when one of these
     * times is less than a horizon away.
     */
    private final Queue<Long> expectedEnds = new PriorityQueue<>();

    private long nextStepAt;

    EvenkeelDispatcher(Replay replay, StepSettings settings) {
        this.replay = replay;
        intervalMs = Math.max(1, settings.interval().millis());
        auto = settings.interval().isAuto();
        horizonMs = settings.horizon().toMillis();
        gateway = new InstantGateway(replay.cluster, settings);
        for (Machine machine : replay.cluster) {
            RunQueue queue = new RunQueue(InstantGateway.executor(machine), machine.id(), new Effects(queues.size()));
            queue.onCaughtUp(Long.MAX_VALUE / 2, 0);
            queues.add(queue);
            queuesById.put(machine.id(), queue);
        }
    }

    @Override
    public void onArrival(int index) {
        TraceJob job = replay.jobs.get(index);
        gateway.advanceTo(replay.now());
        gateway.ledger()
                .submit(job.size()
                        .job()
                        .setId(String.valueOf(index))
                        .setCost(Math.min(job.estimate() / job.tasks(), Durations.MAX.toMillis()))
                        .setTasks(job.tasks())
                        .setGang(job.tasks() > 1)
                        .setKind(job.user().isEmpty() ? null : job.user())
                        .setBatch(job.batched() ? "replay" : null)
                        .setOrigin(job.origin().isEmpty() ? null : job.origin())
                        .build());
    }

    @Override
    public void onEnd(int job, int task, int machine) {
        gateway.advanceTo(replay.now());
        queues.get(machine)
                .onEnded(
                        requireNonNull(running.remove(new JobTask(job, task))),
                        Ending.of(Completion.succeeded()),
                        replay.now());
    }

    @Override
    public long settle() {
        long now = replay.now();
        if (now < nextStepAt) {
            return nextStepAt;
        }
        gateway.advanceTo(now);
        queues.stream().filter(queue -> queue.waitingCount() > 0).forEach(queue -> queue.tick(now));
        List<Assignment> orders = new ArrayList<>(gateway.place());
        deliver(orders, now);
        if (gateway.needsStep()) {
            List<Assignment> more = gateway.step((rank, offer) -> queues.get(rank)
                    .occupied(
                            offer.horizonMs(),
                            List.of(),
                            offer.parts().get(rank).movable(),
                            now));
            deliver(more, now);
            orders.addAll(more);
            nextStepAt = now + intervalMs;
        }
        if (!orders.isEmpty() || (!auto && nextStepAt > now)) {
            return now + intervalMs;
        }
        while (!expectedEnds.isEmpty() && expectedEnds.element() < now) {
            expectedEnds.remove();
        }
        if (queues.stream().anyMatch(queue -> queue.waitingCount() > 0)) {
            return now + Math.max(intervalMs, WAITING_CHECK_MS);
        }
        // With the automatic interval an instant step can open when a core comes free, so binding ahead gains nothing.
        return auto
                        || expectedEnds.isEmpty()
                        || gateway.ledger().attempts().backlog().queues().isEmpty()
                ? Long.MAX_VALUE
                : Math.max(now + intervalMs, expectedEnds.element() - horizonMs);
    }

    private void deliver(List<Assignment> orders, long now) {
        orders.stream()
                .collect(groupingBy(Assignment::getNode, TreeMap::new, Collectors.toList()))
                .forEach((node, own) -> requireNonNull(queuesById.get(node)).onAssignments(own, now));
    }

    private final class Effects implements RunQueue.Effects {
        private final int machine;

        Effects(int machine) {
            this.machine = machine;
        }

        @Override
        public void start(Assignment assignment, Map<String, List<Integer>> devices) {
            int job = Integer.parseInt(assignment.getJob().getId());
            running.put(new JobTask(job, assignment.getTask()), AttemptId.of(assignment));
            expectedEnds.add(replay.now()
                    + Estimate.of(
                                    assignment.getJob(),
                                    replay.cluster.get(machine).speed())
                            .durationMs());
            replay.start(job, assignment.getTask(), machine, devices);
        }

        @Override
        public void interrupt(AttemptId attempt) {
            throw new IllegalStateException("a replay has no timeouts and no cancellations");
        }

        @Override
        public void report(Report report) {
            gateway.ledger().onReport(report, 0);
        }
    }
}
