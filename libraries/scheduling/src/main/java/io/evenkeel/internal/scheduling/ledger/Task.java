package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.evenkeel.schemas.TaskStatus;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One task of a job that has not ended. Only the ledger changes it, in these ways:
 *
 * <pre>
 * queued ──▶ assigned ──▶ running ──▶ succeeded, failed
 *    ▲──────────┴────────────┘        (cancelled, from any of the three)
 * </pre>
 */
public final class Task {
    /** The first two criteria of a queue's order: the higher priority, and then the job's earlier turn. */
    static final Comparator<Task> BY_PRIORITY_AND_TURN = (a, b) -> {
        int byPriority = Integer.compare(b.priority(), a.priority());
        return byPriority != 0 ? byPriority : Long.compare(a.owner.turn(), b.owner.turn());
    };

    static final Comparator<Task> BY_ARRIVAL = (a, b) -> {
        int byJob = Long.compare(a.sequence(), b.sequence());
        return byJob != 0 ? byJob : Integer.compare(a.index, b.index);
    };

    private final OpenJob owner;
    private final int index;
    /** It is not stored in the ledger, so a new gateway may recall the attempt again, which does no harm. */
    private boolean recalled;

    /** Whether it has inherited a higher priority than its node knows of. Not durable either. */
    private boolean promoted;

    /** Its cohort while it is in the backlog, and otherwise null. */
    Backlog.@Nullable Cohort cohort;

    Task(OpenJob owner, int index) {
        this.owner = owner;
        this.index = index;
    }

    public Job job() {
        return owner.job();
    }

    public JobState state() {
        TaskEntry entry = saved();
        return entry == null ? JobState.QUEUED : entry.getStatus().getState();
    }

    public Needs needs() {
        return cohort == null ? Needs.of(job(), failedOn()) : cohort.needs;
    }

    /** The highest priority among its job and the jobs that wait for its job. */
    public int priority() {
        return owner.priority();
    }

    public boolean isPromoted() {
        return promoted;
    }

    /** Whether its node has been asked to give it back, and has not answered yet. */
    public boolean isRecalled() {
        return recalled;
    }

    public boolean wasNeverAssigned() {
        return saved() == null;
    }

    public boolean wasLastOn(String id) {
        TaskEntry entry = saved();
        return entry != null && node().equals(id);
    }

    /** For how long it has been in its state. */
    public long elapsedMs(long now) {
        return now - entry().getSince();
    }

    /** For how long its job has been in the ledger. */
    public long ageMs(long now) {
        return now - owner.entry().getSince();
    }
    /** Whether one more failure would still leave it an attempt. */
    public boolean canAffordFailure() {
        return failures() + 1 < job().getMaxAttempts();
    }

    /** The tasks that start and stop with it, itself among them: all of a gang, and otherwise no other. */
    public List<Task> unit() {
        return job().getGang() ? owner.tasks() : List.of(this);
    }

    /** By resource, the devices that its attempt holds. Empty until its node has reported them. */
    public Map<String, List<Integer>> devices() {
        TaskEntry entry = saved();
        return entry == null ? Map.of() : entry.getDevices();
    }

    /** Whether its attempt is being preempted, and has not ended yet. */
    public boolean isDisplaced() {
        TaskEntry entry = saved();
        return entry != null && entry.getDisplacedBy().isPresent();
    }

    public int preemptions() {
        TaskEntry entry = saved();
        return entry == null ? 0 : entry.getPreemptions();
    }

    /** The step that last assigned it. */
    public long step() {
        return entry().getStep();
    }

    OpenJob owner() {
        return owner;
    }

    public long sequence() {
        return owner.sequence();
    }

    int index() {
        return index;
    }

    public int attempt() {
        TaskEntry entry = saved();
        return entry == null ? 0 : entry.getStatus().getAttempt();
    }

    int failures() {
        TaskEntry entry = saved();
        return entry == null ? 0 : entry.getFailures();
    }

    List<String> failedOn() {
        TaskEntry entry = saved();
        return entry == null ? List.of() : entry.getFailedOn();
    }

    List<TaskStatus> earlier() {
        TaskEntry entry = saved();
        return entry == null ? List.of() : entry.getEarlier();
    }

    /** The node of its latest attempt. */
    public String node() {
        return entry().getStatus().getNode().orElseThrow();
    }

    public boolean isOnANode() {
        return state() == JobState.ASSIGNED || state() == JobState.RUNNING;
    }

    TaskEntry entry() {
        return requireNonNull(saved());
    }

    /** The task's ledger entry. It has none until it is first assigned, which saves memory in a large backlog. */
    @Nullable
    TaskEntry saved() {
        return owner.stored().task(index);
    }

    void onChanged() {
        recalled = false;
        promoted = false;
    }

    void promote() {
        promoted = true;
    }

    void recall() {
        recalled = true;
    }

    /** A new status for its latest attempt, in the given state and with no outcome filled in. */
    TaskStatus statusAs(JobState state) {
        TaskStatus status = new TaskStatus();
        status.setTask(index);
        status.setState(state);
        status.setCpuMs(-1L);
        status.setPeakMemoryMb(-1);
        TaskEntry entry = saved();
        if (entry != null) {
            status.setAttempt(attempt());
            status.setMoves(entry.getStatus().getMoves());
            status.setNode(entry.getStatus().getNode().orElse(null));
            status.setWaitMs(entry.getStatus().getWaitMs());
        }
        return status;
    }

    /** Its entry with another status, within the same attempt. */
    TaskEntry entryAs(TaskStatus status, long since) {
        TaskEntry last = entry();
        boolean onNode = status.getState() == JobState.ASSIGNED || status.getState() == JobState.RUNNING;
        return new TaskEntry(
                last.getJob(),
                status,
                last.getFailures(),
                last.getIncarnation(),
                last.getStep(),
                since,
                last.getSpeed(),
                last.getFailedOn(),
                last.getEarlier(),
                onNode ? last.getDevices() : Map.of(),
                onNode && last.getReady(),
                onNode ? last.getDisplacedBy().orElse(null) : null,
                last.getPreemptions());
    }

    /** An order about its latest attempt. Only a start carries the job's content. */
    Assignment directive(Action action) {
        Assignment order = directive(action, owner().stored(), entry().getStatus(), entry().getIncarnation());
        order.setStep(step());
        if (action == Action.START) {
            order.setJob(withoutParents());
        }
        return order;
    }

    /** An order about this attempt, which need not be that of an open job. */
    static Assignment directive(Action action, StoredJob job, TaskStatus attempt, String incarnation) {
        Assignment order = new Assignment();
        order.setAction(action);
        order.setNode(attempt.getNode().orElseThrow());
        order.setIncarnation(incarnation);
        order.setJob(JobJson.named(job.id(), job.job().getType()));
        order.setSequence(job.entry().getSequence());
        order.setPeers(List.of());
        order.setTask(attempt.getTask());
        order.setAttempt(attempt.getAttempt());
        return order;
    }

    private Job withoutParents() {
        if (job().getAfter().isEmpty()) {
            return job();
        }
        Job job = JobRules.shallowCopy(job());
        job.setAfter(List.of());
        job.setRunIf(RunIf.SUCCEEDED);
        return job;
    }
}
