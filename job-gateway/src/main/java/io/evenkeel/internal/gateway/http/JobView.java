package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.BatchReport;
import io.evenkeel.internal.scheduling.workflows.Run;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.evenkeel.schemas.TaskStatus;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes jobs' statuses for one request. */
final class JobView {
    private static final int MAX_RELATIVES = 200;

    private final Waits waits;
    private final Map<String, KindEntry> kinds;
    private final JobTable jobs;
    private final Predicate<StoredJob> visible;
    private final long now;

    JobView(PlacementStack stack, List<Member> members, PoolState state, Predicate<StoredJob> visible, long now) {
        this.visible = visible;
        kinds = state.kinds();
        jobs = state.jobs();
        this.now = now;
        waits = new Waits(stack, members, state);
    }

    ObjectNode summary(StoredJob stored) {
        Job job = stored.job();
        String kind = JobRules.kindOf(job);
        JobState state = stored.state();
        List<TaskStatus> tasks = stored.statuses();
        TaskStatus typical = tasks.stream()
                .filter(task -> task.getState() == state)
                .findFirst()
                .orElse(tasks.get(0));
        ObjectNode json = Json.object()
                .put("id", job.getId())
                .put("state", States.name(state))
                .put("node", typical.getNode().orElse(null))
                .put("attempt", typical.getAttempt())
                .put("moves", typical.getMoves())
                .put("type", job.getType())
                .put("queue", job.getQueue())
                .put("priority", job.getPriority())
                .put("cost", job.getCost())
                .put("estimate", Forecast.of(job, kinds.get(kind)).cost())
                .put("kind", kind)
                .put("batch", job.getBatch().orElse(null))
                .put("tasks", job.getTasks())
                .put(
                        "tasksEnded",
                        tasks.stream()
                                .filter(task -> States.isFinal(task.getState()))
                                .count())
                .put(
                        "submittedAt",
                        Instant.ofEpochMilli(stored.entry().getSubmittedAt()).toString());
        putEndAndReason(json, stored, state, typical);
        job.getOwner().ifPresent(owner -> json.put("owner", owner));
        job.getOrderKey().ifPresent(key -> json.put("orderKey", key));
        job.getRecord()
                .ifPresent(record -> json.putObject("record")
                        .put("topic", record.getTopic())
                        .put("partition", record.getPartition())
                        .put("offset", record.getOffset()));
        job.getRetryOf().ifPresent(original -> json.put("retryOf", original));
        jobs.retryOf(stored).ifPresent(retry -> json.put("retriedAs", retry.id()));
        stored.entry().getCause().ifPresent(cause -> json.put("cause", cause));
        if (stored.entry().getNeedless()) {
            json.put("needless", true);
        }
        if (state == JobState.FAILED) {
            Optional.of(BatchReport.failureOf(stored).lastLine())
                    .filter(line -> !line.isEmpty())
                    .ifPresent(line -> json.put("lastLine", line));
        }
        overuse(job, tasks).ifPresent(warning -> json.put("warning", warning));
        return withOutput(json, typical);
    }

    /** Adds when and why the job ended, or else why it is waiting or being stopped. */
    private void putEndAndReason(ObjectNode json, StoredJob stored, JobState state, TaskStatus typical) {
        stored.entry().getResult().ifPresent(result -> {
            json.put("endedAt", Instant.ofEpochMilli(result.getEndedAt()).toString());
            result.getReason().ifPresent(reason -> json.put("reason", reason));
        });
        if (state == JobState.QUEUED) {
            json.put("reason", waits.whyQueued(stored, typical, now));
        } else if (state == JobState.ASSIGNED) {
            json.put("reason", Waits.whyAssigned(stored));
        } else if (state == JobState.RUNNING) {
            Waits.displacedBy(stored).ifPresent(other -> {
                boolean named = jobs.get(other).map(visible::test).orElse(true);
                json.put("reason", "stopping, preempted by " + (named ? Text.quote(other) : "another job"));
                if (named) {
                    json.put("displacedBy", other);
                }
            });
        }
    }

    /** The summary, the job as it was submitted, each task and attempt, and its parents and children. */
    ObjectNode detail(StoredJob stored) {
        ObjectNode json = summary(stored);
        json.set("job", JobJson.write(stored.job()));
        json.set(
                "taskStatuses",
                Json.array(stored.statuses().stream().map(status -> task(status, stored.task(status.getTask())))));
        json.set("attempts", Json.array(Run.allOf(stored, jobs).stream().map(JobView::attempt)));
        List<String> parents = stored.job().getAfter().stream().distinct().toList();
        json.put("parentCount", parents.size()).put("childCount", jobs.childCount(stored));
        json.set("parents", Json.array(parents.stream().limit(MAX_RELATIVES).map(this::relative)));
        json.set(
                "children",
                Json.array(jobs.children(stored, MAX_RELATIVES).stream()
                        .filter(visible)
                        .map(child -> relative(child.id()))));
        boolean needsRetry = isUnsuccessful(stored)
                && jobs.isLatest(stored)
                && !stored.entry().getNeedless()
                && stored.job().getRecord().isEmpty();
        Optional<StoredJob> blocker = needsRetry ? firstBlocker(stored) : Optional.empty();
        blocker.filter(visible).ifPresent(ancestor -> json.put("blockedBy", ancestor.id()));
        return json.put("retryable", needsRetry && blocker.isEmpty());
    }

    /** The ancestor that must be retried first, since a retry of this job alone would be cancelled at once. */
    private Optional<StoredJob> firstBlocker(StoredJob stored) {
        Set<String> seen = new HashSet<>();
        return Stream.iterate(
                        blockingParent(stored),
                        parent -> parent.filter(job -> seen.add(job.id())).isPresent(),
                        parent -> parent.filter(visible).flatMap(this::blockingParent))
                .flatMap(Optional::stream)
                .reduce((nearer, further) -> further);
    }

    private Optional<StoredJob> blockingParent(StoredJob child) {
        return child.job().getRunIf() == RunIf.FAILED || child.job().getRunIf() == RunIf.ENDED
                ? Optional.empty()
                : child.job().getAfter().stream()
                        .flatMap(id -> jobs.parent(id, child).stream())
                        .filter(JobView::isUnsuccessful)
                        .findFirst();
    }

    private static boolean isUnsuccessful(StoredJob job) {
        return job.hasEnded() && job.state() != JobState.SUCCEEDED;
    }

    /** Describes where and when an attempt ran. */
    static ObjectNode toJson(Run run) {
        ObjectNode json = Json.object()
                .put("task", run.status().getTask())
                .put("attempt", run.status().getAttempt())
                .put("node", run.status().getNode().orElse(null))
                .put("startedAt", Instant.ofEpochMilli(run.startedAt()).toString());
        run.endedAt()
                .ifPresent(end -> json.put("endedAt", Instant.ofEpochMilli(end).toString()));
        return json;
    }

    private static Optional<String> overuse(Job job, List<TaskStatus> tasks) {
        return tasks.stream()
                .map(TaskStatus::getPeakMemoryMb)
                .filter(usedMb -> job.getMemoryMb() > 0 && usedMb > job.getMemoryMb())
                .max(Integer::compare)
                .map(usedMb -> JobRules.overuse(usedMb, job.getMemoryMb()));
    }

    private static ObjectNode attempt(Run run) {
        ObjectNode json = toJson(run)
                .put(
                        "outcome",
                        run.wasPreempted()
                                ? "preempted"
                                : States.name(run.status().getState()));
        run.status().getReason().ifPresent(reason -> json.put("reason", reason));
        return withOutput(json, run.status());
    }

    private ObjectNode relative(String id) {
        return Json.object()
                .put("id", id)
                .put(
                        "state",
                        jobs.get(id)
                                .filter(visible)
                                .map(job -> States.name(job.state()))
                                .orElse(null));
    }

    private static ObjectNode task(TaskStatus task, @Nullable TaskEntry entry) {
        ObjectNode json = Json.object()
                .put("task", task.getTask())
                .put("state", States.name(task.getState()))
                .put("node", task.getNode().orElse(null))
                .put("attempt", task.getAttempt())
                .put("moves", task.getMoves())
                .put("waitMs", task.getWaitMs())
                .put("runMs", task.getRunMs());
        if (entry != null
                && task.getState() == JobState.RUNNING
                && !entry.getDevices().isEmpty()) {
            json.set("devices", Json.MAPPER.valueToTree(new TreeMap<>(entry.getDevices())));
        }
        task.getReason().ifPresent(reason -> json.put("reason", reason));
        return withOutput(json, task);
    }

    private static ObjectNode withOutput(ObjectNode json, TaskStatus task) {
        task.getExitStatus().ifPresent(status -> json.put("exitStatus", status));
        if (task.getCpuMs() >= 0) {
            json.put("cpuMs", task.getCpuMs()).put("peakMemoryMb", task.getPeakMemoryMb());
        }
        task.getOutput().ifPresent(output -> json.put("output", output));
        return json;
    }
}
