package io.evenkeel.internal.scheduling.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.StoppingAttempt;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts what executors report into the form that is stored and published. */
final class Results {
    private static final int MAX_REASON_BYTES = 512;

    /** The most earlier attempts that are kept for a task. Fewer are kept if the job has many tasks. */
    private static final int MAX_EARLIER = 10;

    private static final int MAX_EARLIER_PER_JOB = 200;

    /** The fields that say what a task does, and not when or where. */
    private static final List<String> WORK_FIELDS =
            List.of("type", "args", "payload", "tasks", "env", "workdir", "secrets", "files");

    private Results() {}

    /** An empty report, for when the gateway ends an attempt without a report from its node. */
    static Report blankReport() {
        Report report = new Report();
        report.setKind(ReportKind.RETURNED);
        report.setCpuMs(-1L);
        report.setPeakMemoryMb(-1);
        return report;
    }

    /** The task's latest attempt as the report ends it, with the text cut to this job's budget. */
    static TaskStatus outcome(Task task, JobState state, Report report) {
        TaskStatus status = task.statusAs(state);
        status.setExitStatus(report.getExitStatus().orElse(null));
        status.setRunMs(report.getRunMs());
        status.setCpuMs(report.getCpuMs());
        status.setPeakMemoryMb(report.getPeakMemoryMb());
        return withText(
                status, report.getReason().orElse(""), report.getOutput().orElse(""), JobRules.textBudget(task.job()));
    }

    /** The task's earlier attempts, once this one has joined them. */
    static List<TaskStatus> earlierWith(Task task, TaskStatus attempt, JobState outcome) {
        int kept = Math.max(
                1, Math.min(MAX_EARLIER, MAX_EARLIER_PER_JOB / task.job().getTasks()));
        TaskStatus last = withText(
                TaskStatus.newBuilder(attempt).setState(outcome).build(),
                attempt.getReason().orElse(""),
                attempt.getOutput().orElse(""),
                JobRules.textBudget(task.job()) / 2 / kept);
        return Stream.concat(
                        task.earlier().stream().skip(Math.max(0, task.earlier().size() + 1 - kept)), Stream.of(last))
                .toList();
    }

    /**
     * The entry that queues a gang's task again because another task of the gang was queued with entry {@code cause}.
     */
    static TaskEntry requeuedWithGang(Task task, TaskEntry cause, long now) {
        Report report = blankReport();
        report.setReason("its gang starts again; task %d: %s"
                .formatted(
                        cause.getStatus().getTask(),
                        cause.getStatus().getReason().orElse("no reason was given")));
        report.setRunMs(
                task.state() == JobState.RUNNING
                        ? task.elapsedMs(now)
                        : task.entry().getStatus().getRunMs());
        TaskEntry next = task.entryAs(outcome(task, JobState.QUEUED, report), cause.getSince());
        next.setFailures(cause.getFailures());
        next.setFailedOn(cause.getFailedOn());
        if (task.state() != JobState.ASSIGNED) {
            next.setEarlier(earlierWith(task, next.getStatus(), JobState.CANCELLED));
        }
        return next;
    }

    /** Entries for the tasks that succeeded in the original job, and that its retry therefore need not run. */
    static List<TaskEntry> inherited(JobEntry original, Job retry) {
        JobResult result = original.getResult().orElseThrow();
        if (result.getState() == JobState.SUCCEEDED
                || retry.getGang()
                || !Collections.disjoint(JobRules.differences(original.getJob(), retry), WORK_FIELDS)) {
            return List.of();
        }
        return result.getTasks().stream()
                .filter(task -> task.getState() == JobState.SUCCEEDED)
                .map(task -> new TaskEntry(
                        retry.getId(), task, 0, "", 0L, 0L, 0.0, List.of(), List.of(), Map.of(), false, null, 0))
                .toList();
    }

    static JobEntry ended(OpenJob job, @Nullable Cancellation cancellation, PoolClock clock) {
        JobResult result = of(job, clock);
        List<TaskStatus> earlier = job.tasks().stream()
                .flatMap(task -> task.earlier().stream())
                .limit(MAX_EARLIER_PER_JOB)
                .toList();
        JobEntry ended = new JobEntry(
                withoutBytes(job.job()),
                job.sequence(),
                job.entry().getSubmittedAt(),
                clock.now(),
                result,
                List.copyOf(earlier),
                null,
                false,
                job.job().getRecord().isPresent() ? List.of() : stopping(job));
        if (cancellation != null) {
            result.setReason(cancellation.reason());
            ended.setCause(cancellation.cause());
            ended.setNeedless(cancellation.needless());
        }
        return ended;
    }

    private static List<StoppingAttempt> stopping(OpenJob job) {
        return List.copyOf(job.tasks().stream()
                .filter(Task::isOnANode)
                .map(task -> new StoppingAttempt(task.index(), task.entry().getIncarnation()))
                .toList());
    }

    /** Drops the key, value and headers of a feed's record, which are not needed once its job has ended. */
    private static Job withoutBytes(Job job) {
        return job.getRecord()
                .map(record -> {
                    Job bare = JobRules.shallowCopy(job);
                    FeedRecord place = new FeedRecord();
                    place.setTopic(record.getTopic());
                    place.setPartition(record.getPartition());
                    place.setOffset(record.getOffset());
                    place.setTimestamp(record.getTimestamp());
                    place.setHeaders(List.of());
                    bare.setRecord(place);
                    return bare;
                })
                .orElse(job);
    }

    private static TaskStatus withText(TaskStatus status, String fullReason, String fullOutput, int budget) {
        String reason = Text.head(fullReason, Math.min(MAX_REASON_BYTES, budget / 2));
        String output =
                Outputs.tail(fullOutput, Math.min(JobRules.MAX_OUTPUT_BYTES, budget - reason.getBytes(UTF_8).length));
        status.setReason(reason.isEmpty() ? null : reason);
        status.setOutput(output.isEmpty() ? null : output);
        return status;
    }

    private static TaskStatus cancelled(Task task, long now) {
        TaskStatus status = task.statusAs(JobState.CANCELLED);
        status.setRunMs(task.state() == JobState.RUNNING ? task.elapsedMs(now) : 0);
        return status;
    }

    /** Makes the job's result, in which tasks that have not ended count as cancelled. */
    private static JobResult of(OpenJob job, PoolClock clock) {
        JobEntry entry = job.entry();
        List<Task> tasks = job.tasks();
        List<TaskStatus> statuses = tasks.stream()
                .map(task -> States.isFinal(task.state()) ? task.entry().getStatus() : cancelled(task, clock.now()))
                .toList();
        JobResult result = new JobResult();
        result.setId(entry.getJob().getId());
        result.setType(entry.getJob().getType());
        result.setQueue(entry.getJob().getQueue());
        result.setSubmittedAt(entry.getSubmittedAt());
        result.setEndedAt(clock.wall());
        result.setTasks(statuses);
        List<TaskStatus> failed = statuses.stream()
                .filter(status -> status.getState() == JobState.FAILED)
                .toList();
        // A gang with a failed task has failed, not been cancelled, though its other tasks were cancelled.
        if (statuses.stream().anyMatch(status -> status.getState() == JobState.CANCELLED)
                && (failed.isEmpty() || !job.job().getGang())) {
            result.setState(JobState.CANCELLED);
        } else if (failed.isEmpty()) {
            result.setState(JobState.SUCCEEDED);
        } else {
            String cause = failed.get(0).getReason().orElse("no reason was given");
            result.setState(JobState.FAILED);
            result.setReason(
                    tasks.size() == 1
                            ? cause
                            : "%d of %d tasks failed; task %d: %s"
                                    .formatted(
                                            failed.size(),
                                            tasks.size(),
                                            failed.get(0).getTask(),
                                            cause));
        }
        return result;
    }
}
