package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A job that has not ended, with its tasks. */
final class OpenJob {
    private final JobEntry entry;
    private final Task first;
    /** Null where there is only one, which keeps a large backlog small. */
    private final @Nullable List<Task> all;
    /** See {@link Turns}. */
    private final long turn;

    private boolean held;
    private float pathAfterMs;

    OpenJob(JobEntry entry, long turn, IntFunction<@Nullable TaskEntry> saved) {
        this.entry = entry;
        this.turn = turn;
        int count = entry.getJob().getTasks();
        first = new Task(this, 0, saved.apply(0));
        all = count == 1
                ? null
                : IntStream.range(0, count)
                        .mapToObj(index -> index == 0 ? first : new Task(this, index, saved.apply(index)))
                        .toList();
        held = true;
        for (Task task : tasks()) {
            held &= task.wasNeverAssigned() || States.isFinal(task.state());
        }
    }

    JobEntry entry() {
        return entry;
    }

    Job job() {
        return entry.getJob();
    }

    String id() {
        return job().getId();
    }

    long sequence() {
        return entry.getSequence();
    }

    long turn() {
        return turn;
    }

    List<Task> tasks() {
        return all == null ? List.of(first) : all;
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

    /** The longest chain of jobs that waits for it. */
    float pathAfterMs() {
        return pathAfterMs;
    }

    void setPathAfterMs(float millis) {
        pathAfterMs = millis;
    }
}
