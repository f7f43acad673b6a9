package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.schemas.EndEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A job and its tasks, as the ledger has them. Any thread may read it. */
public final class StoredJob {
    private final JobEntry entry;

    /** Null until a task is assigned. */
    private volatile @Nullable AtomicReferenceArray<@Nullable TaskEntry> tasks;

    private volatile JobState state;

    StoredJob(JobEntry entry) {
        this.entry = entry;
        state = entry.getResult().map(JobResult::getState).orElse(JobState.QUEUED);
    }

    public String id() {
        return job().getId();
    }

    public JobEntry entry() {
        return entry;
    }

    public Job job() {
        return entry.getJob();
    }

    public @Nullable TaskEntry task(int index) {
        AtomicReferenceArray<@Nullable TaskEntry> current = tasks;
        return current == null ? null : current.get(index);
    }

    public List<TaskStatus> statuses() {
        return entry.getResult()
                .map(JobResult::getTasks)
                .orElseGet(() -> IntStream.range(0, job().getTasks())
                        .mapToObj(this::status)
                        .toList());
    }

    /** The job's state. Until the job ends, this is the most advanced state among its unfinished tasks. */
    public JobState state() {
        return state;
    }

    public boolean hasEnded() {
        return entry.getResult().isPresent();
    }

    /** True until it has ended, and its nodes have stopped the attempts that its end cut short. */
    public boolean mayBeRunning() {
        return !hasEnded() || !entry.getStopping().isEmpty();
    }

    /** The attempts that ran and did not end their tasks, as far as they are kept. */
    public List<TaskStatus> earlier() {
        return hasEnded()
                ? entry.getEarlier()
                : IntStream.range(0, job().getTasks())
                        .mapToObj(this::task)
                        .filter(Objects::nonNull)
                        .flatMap(task -> task.getEarlier().stream())
                        .toList();
    }

    /** The time before which it may not start, in milliseconds since 1970. */
    public long dueAt() {
        return Math.max(
                entry.getSubmittedAt() + job().getDelay(), job().getNotBefore().orElse(0L));
    }

    static EndEntry endOf(JobEntry ended) {
        return new EndEntry(
                ended.getSequence(),
                ended.getSince(),
                ended.getResult().orElseThrow(),
                ended.getEarlier(),
                ended.getCause().orElse(null),
                ended.getNeedless(),
                ended.getStopping());
    }

    /** The job's entry with this end added. The result shares the job's strings, as {@link JobMemory} expects. */
    JobEntry entryWith(EndEntry end) {
        JobResult result = end.getResult();
        result.setId(id());
        result.setType(job().getType());
        result.setQueue(job().getQueue());
        return new JobEntry(
                job(),
                end.getSequence(),
                entry.getSubmittedAt(),
                end.getSince(),
                result,
                end.getEarlier(),
                end.getCause().orElse(null),
                end.getNeedless(),
                List.copyOf(end.getStopping()));
    }

    void put(int index, @Nullable TaskEntry task) {
        AtomicReferenceArray<@Nullable TaskEntry> current = tasks;
        if (current == null) {
            current = new AtomicReferenceArray<>(job().getTasks());
            tasks = current;
        }
        current.set(index, task);
        state = furthest(current);
    }

    private static JobState furthest(AtomicReferenceArray<@Nullable TaskEntry> tasks) {
        JobState furthest = JobState.UNKNOWN;
        for (int index = 0; index < tasks.length() && furthest != JobState.RUNNING; index++) {
            JobState state = stateOf(tasks.get(index));
            if (!States.isFinal(state) && state.compareTo(furthest) > 0) {
                furthest = state;
            }
        }
        return furthest == JobState.UNKNOWN ? JobState.RUNNING : furthest;
    }

    static JobState stateOf(@Nullable TaskEntry task) {
        return task == null ? JobState.QUEUED : task.getStatus().getState();
    }

    private TaskStatus status(int index) {
        TaskEntry task = task(index);
        if (task != null) {
            return task.getStatus();
        }
        TaskStatus fresh = new TaskStatus();
        fresh.setTask(index);
        fresh.setCpuMs(-1L);
        fresh.setPeakMemoryMb(-1);
        fresh.setState(JobState.QUEUED);
        return fresh;
    }
}
