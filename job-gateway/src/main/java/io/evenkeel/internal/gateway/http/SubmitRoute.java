package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * {@code POST /v1/jobs}. Nothing is written unless every job of the request is valid, new or repeated, has its parents,
 * and has room.
 */
final class SubmitRoute {
    private final PoolView view;
    private final Source source;
    private final LedgerLimits limits;
    private final Submissions submissions;

    SubmitRoute(PoolView view, Submissions submissions, Source source, LedgerLimits limits) {
        this.view = view;
        this.submissions = submissions;
        this.source = source;
        this.limits = limits;
    }

    void submit(Context context) {
        if (source != Source.JOBS) {
            throw new Problem(HttpStatus.CONFLICT, "this pool carries bare demand, not jobs");
        }

        String batch = batchOf(context);
        PostedJobs posted = PostedJobs.read(context);
        List<Job> jobs = posted.jobs();
        jobs.forEach(job -> job.setBatch(job.getBatch().orElse(batch)));
        int accepted = accept(jobs);
        ObjectNode answer = Json.object();
        if (!posted.isArray()) {
            answer.put("id", jobs.get(0).getId());
        }
        jobs.stream().map(Job::getId).forEach(answer.putArray("ids")::add);
        Http.send(
                context,
                HttpStatus.ACCEPTED,
                answer.put("batch", batch).put("accepted", accepted).put("repeated", jobs.size() - accepted));
    }

    /** Writes the new ones among these valid jobs, parents first, and returns how many they were. */
    int accept(List<Job> jobs) {
        Map<String, Job> fresh = new LinkedHashMap<>();
        for (Job job : jobs) {
            Job known = stored(job).orElseGet(() -> fresh.computeIfAbsent(job.getId(), unused -> job));
            requireSame(known, job, "");
        }
        if (!fresh.isEmpty()) {
            List<Job> sorted = JobGraph.parentsFirst(List.copyOf(fresh.values()));
            requireRoom(sorted);
            requireParents(sorted);
            submissions.submit(sorted);
            // Another request may have taken an id since it was checked.
            sorted.forEach(
                    job -> requireSame(stored(job).orElse(job), job, "; the other jobs of this request were accepted"));
        }
        return fresh.size();
    }

    private void requireParents(List<Job> jobs) {
        Map<String, Job> elsewhere = JobGraph.parentsElsewhere(jobs);
        Map<String, StoredJob> known = submissions.find(elsewhere.keySet());
        elsewhere.forEach((parent, child) -> {
            if (!known.containsKey(parent)) {
                throw JobGraph.unknownParent(child, parent);
            }
        });
    }

    /** For the jobs that name none. */
    private static String batchOf(Context context) {
        String given = context.queryParam("batch");
        try {
            return given == null ? JobRules.newBatchName() : Text.requireName("'batch'", given);
        } catch (IllegalArgumentException e) {
            throw new Problem(HttpStatus.BAD_REQUEST, String.valueOf(e.getMessage())).with("field", "batch");
        }
    }

    private Optional<Job> stored(Job job) {
        return view.state().jobs().get(job.getId()).map(StoredJob::job);
    }

    private static void requireSame(Job known, Job job, String remark) {
        List<String> differences = JobRules.differences(known, job);
        if (!differences.isEmpty()) {
            String differing = String.join("', '", differences);
            throw new Problem(
                            HttpStatus.CONFLICT,
                            "job %s: field 'id' is taken by a job that differs in '%s'%s"
                                    .formatted(Text.quote(job.getId()), differing, remark))
                    .with("field", "id");
        }
    }

    private void requireRoom(Collection<Job> jobs) {
        BacklogSize backlog = view.state().jobs().backlog();
        long newQueues = jobs.stream()
                .map(Job::getQueue)
                .distinct()
                .filter(queue -> !backlog.queues().contains(queue))
                .count();
        limits.exceededBy(
                        backlog.tasks() + jobs.stream().mapToLong(Job::getTasks).sum(),
                        backlog.memoryWith(jobs) + view.state().pinnedMemory(),
                        backlog.queues().size() + (int) newQueues)
                .ifPresent(limit -> {
                    throw new Problem(HttpStatus.TOO_MANY_REQUESTS, "the backlog would exceed its limit of " + limit);
                });
    }
}
