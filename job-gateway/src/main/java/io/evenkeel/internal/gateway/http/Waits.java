package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Hold;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Explains why jobs wait, for one request. The reasons are not stored, but derived from the ledger, the time and the
 * live nodes.
 */
final class Waits {
    private final PlacementStack stack;
    private final List<Member> members;
    private final PoolState state;
    private final Map<Needs, Optional<String>> unfit = new HashMap<>();

    Waits(PlacementStack stack, List<Member> members, PoolState state) {
        this.stack = stack;
        this.members = members;
        this.state = state;
    }

    /** Why the job cannot start until an operator changes its queue or the nodes. */
    Optional<String> whyStuck(Job job) {
        return rulesOf(job)
                .refusal(job)
                .or(() -> unfit.computeIfAbsent(Needs.of(job, List.of()), needs -> stack.whyUnfit(needs, members)));
    }

    String whyQueued(StoredJob stored, TaskStatus task, long now) {
        Job job = stored.job();
        return Hold.reason(stored, state.jobs(), now)
                .or(() -> whyStuck(job))
                .or(() -> rulesOf(job)
                        .exceededWith(state.jobs().heldBy(job.getQueue()), job)
                        .map(limit -> "waiting for room within its queue's limit of " + limit))
                .or(() -> task.getReason()
                        .map(reason -> wasMoved(stored, task)
                                ? "being moved from %s before it started: %s"
                                        .formatted(Text.quote(task.getNode().orElse("")), reason)
                                : "waiting to run again; attempt %d: %s".formatted(task.getAttempt(), reason)))
                .or(() -> Optional.of("waiting for room, or for its turn at its queue's rate")
                        .filter(unused -> rulesOf(job).rate() > 0))
                .orElseGet(() -> job.getGang()
                        ? "waiting for room to be gathered for its gang of " + Plurals.count(job.getTasks(), "task")
                        : "waiting for room");
    }

    static String whyAssigned(StoredJob stored) {
        Job job = stored.job();
        return job.getGang()
                ? "waiting for the rest of its gang: %d of %d tasks have their room"
                        .formatted(entries(stored).filter(TaskEntry::getReady).count(), job.getTasks())
                : "waiting for its turn on its node";
    }

    /** The id of the job that is preempting one of this job's tasks, if any. */
    static Optional<String> displacedBy(StoredJob stored) {
        return entries(stored)
                .filter(task -> task.getStatus().getState() == JobState.RUNNING)
                .flatMap(task -> task.getDisplacedBy().stream())
                .findFirst();
    }

    /** Whether the task's latest attempt was taken back from its node before it ran. */
    private static boolean wasMoved(StoredJob stored, TaskStatus task) {
        return task.getMoves() > 0
                && stored.earlier().stream()
                        .noneMatch(ran -> ran.getTask() == task.getTask() && ran.getAttempt() == task.getAttempt());
    }

    private static Stream<TaskEntry> entries(StoredJob stored) {
        return IntStream.range(0, stored.job().getTasks())
                .mapToObj(stored::task)
                .filter(Objects::nonNull);
    }

    /**
     * The rules of the job's queue. The default weight is arbitrary here, because a weight never keeps a job from
     * starting.
     */
    private QueueRules rulesOf(Job job) {
        return QueueRules.of(state.queues().get(job.getQueue()), 1);
    }
}
