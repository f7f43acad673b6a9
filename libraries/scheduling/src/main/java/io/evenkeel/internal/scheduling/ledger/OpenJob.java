package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The scheduling state of a job that has not ended. It is in memory only; {@link StoredJob} is the durable part. */
final class OpenJob {
    private final StoredJob stored;
    /** Null unless it has a batch. */
    private final @Nullable RetentionGroup group;

    private final Task first;
    /** All the tasks, or null if there is only one, which saves memory in a large backlog. */
    private final @Nullable List<Task> all;
    /** See {@link Turns}. */
    private final long turn;

    private boolean held = true;
    private float pathAfterMs;
    private int priority;

    OpenJob(StoredJob stored, @Nullable RetentionGroup group, long turn) {
        this.stored = stored;
        this.group = group;
        this.turn = turn;
        priority = stored.job().getPriority();
        int count = stored.job().getTasks();
        first = new Task(this, 0);
        all = count == 1
                ? null
                : IntStream.range(0, count)
                        .mapToObj(index -> index == 0 ? first : new Task(this, index))
                        .toList();
    }

    StoredJob stored() {
        return stored;
    }

    @Nullable
    RetentionGroup group() {
        return group;
    }

    JobEntry entry() {
        return stored.entry();
    }

    Job job() {
        return stored.job();
    }

    String id() {
        return job().getId();
    }

    long sequence() {
        return entry().getSequence();
    }

    long turn() {
        return turn;
    }

    List<Task> tasks() {
        return all == null ? List.of(first) : all;
    }

    /** Whether a task has had an attempt that did not end it. */
    boolean hasBegun() {
        return tasks().stream().anyMatch(task -> !task.wasNeverAssigned() && !States.isFinal(task.state()));
    }

    boolean allTasksHaveEnded() {
        // Tasks start in order, so the last is the likeliest not to have ended.
        List<Task> tasks = tasks();
        for (int index = tasks.size() - 1; index >= 0; index--) {
            if (!States.isFinal(tasks.get(index).state())) {
                return false;
            }
        }
        return true;
    }

    /** Whether it waits for other jobs, or for its time. Its tasks are then not in the backlog. */
    boolean isHeld() {
        return held;
    }

    void release() {
        held = false;
    }

    /** The estimated time of the longest chain of jobs that waits for this job. */
    float pathAfterMs() {
        return pathAfterMs;
    }

    /** The highest priority among this job and the jobs that wait for it. */
    int priority() {
        return priority;
    }

    void inherit(float pathMs, int highestPriority) {
        pathAfterMs = pathMs;
        priority = highestPriority;
    }
}
