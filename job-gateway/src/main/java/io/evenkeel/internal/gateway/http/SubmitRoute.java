package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.ResumePlan;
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
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * {@code POST /v1/jobs}. Nothing is written unless every job of the request is valid, new or repeated, has its parents,
 * and has room.
 */
final class SubmitRoute {
    private final PoolView view;
    private final Source source;
    private final LedgerLimits limits;
    private final Submissions submissions;
    private final Function<Context, VisibleJobs> visible;

    SubmitRoute(
            PoolView view,
            Submissions submissions,
            Function<Context, VisibleJobs> visible,
            Source source,
            LedgerLimits limits) {
        this.visible = visible;
        this.view = view;
        this.submissions = submissions;
        this.source = source;
        this.limits = limits;
    }

    void submit(Context context) {
        if (source != Source.JOBS) {
            throw new Problem(HttpStatus.CONFLICT, "this pool carries bare demand, not jobs");
        }
        Optional<String> run = Http.query(context, "run", RunScope::requireName);
        boolean resume = Http.queryFlag(context, "resume").orElse(false);
        boolean dryRun = Http.queryFlag(context, "dryRun").orElse(false);
        if ((resume && run.isEmpty()) || (dryRun && !resume)) {
            throw resume
                    ? Problem.inField("resume", "needs 'run', the run to resume")
                    : Problem.inField("dryRun", "is only for 'resume'");
        }
        String batch = batchOf(context, run);
        PostedJobs posted = PostedJobs.read(context);
        List<Job> jobs = run.isPresent() ? scope(context, run.get(), posted.jobs()) : posted.jobs();
        for (Job job : jobs) {
            job.setId(job.getId().isEmpty() ? UUID.randomUUID().toString() : job.getId());
            job.setBatch(job.getBatch().orElse(batch));
        }
        ObjectNode answer = Json.object();
        if (!posted.isArray()) {
            answer.put("id", jobs.get(0).getId());
        }
        jobs.stream().map(Job::getId).forEach(answer.putArray("ids")::add);
        AuditLog.note(
                context,
                "%s%s in batch %s"
                        .formatted(
                                dryRun ? "a dry run of " : resume ? "resuming " : "",
                                AuditLog.some(
                                        "job", jobs.stream().map(Job::getId).toList()),
                                Text.quote(batch)));
        requireWithinReach(context, jobs);
        int accepted = accept(
                context, resume ? planResumption(context, batch, jobs, dryRun, answer.putArray("resumed")) : jobs);
        Http.send(
                context,
                dryRun ? HttpStatus.OK : HttpStatus.ACCEPTED,
                answer.put("batch", batch).put("accepted", accepted).put("repeated", jobs.size() - accepted));
    }

    private List<Job> scope(Context context, String run, List<Job> jobs) {
        JobTable table = view.state().jobs();
        if (table.batch(run).filter(batch -> batch.forgotten() > 0).isPresent()) {
            throw new Problem(
                    HttpStatus.CONFLICT,
                    "the gateway has forgotten some jobs of run " + Text.quote(run)
                            + " and cannot tell which have run; 'retry --batch' still runs its failures again");
        }
        jobs.forEach(job -> Http.reserve(context, JobMemory.ofContent(job)));
        Set<String> earlier = visible.apply(context)
                .find(JobGraph.parentsElsewhere(jobs).entrySet().stream()
                        .filter(parent -> parent.getValue().getRun().isEmpty())
                        .map(parent -> RunScope.id(run, parent.getKey()))
                        .toList())
                .keySet();
        return RunScope.apply(run, jobs, earlier::contains);
    }

    /** Describes each job that is to run in {@code steps}, and returns those that are to be submitted now. */
    private List<Job> planResumption(Context context, String run, List<Job> file, boolean dryRun, ArrayNode steps) {
        // A standby may not have seen the failures yet, or the jobs of an earlier request.
        if (!submissions.catchUp()) {
            throw new UnavailableException(
                    "not all jobs have been taken in: the backlog is full, or no gateway is active");
        }
        JobTable table = view.state().jobs();
        BatchTally batch = visible.apply(context).requireBatch("run", run);
        requireWithinReach(context, file);
        try {
            List<ResumePlan.Step> plan = new ResumePlan(table, batch, file).steps();
            plan.forEach(step -> steps.addObject()
                    .put("id", step.id())
                    .put("runsAs", step.job().getId())
                    .put("reason", step.reason()));
            List<Job> jobs =
                    plan.stream().map(ResumePlan.Step::job).map(JobRules::check).toList();
            return dryRun ? List.of() : jobs;
        } catch (ResumePlan.Conflict e) {
            throw new Problem(HttpStatus.CONFLICT, String.valueOf(e.getMessage()));
        }
    }

    /** Writes the new ones among these valid jobs, parents first, as the caller's. Returns how many they were. */
    int accept(Context context, List<Job> jobs) {
        VisibleJobs own = visible.apply(context);
        Map<String, Job> fresh = new LinkedHashMap<>();
        for (Job job : jobs) {
            job.setOwner(Guard.caller(context).name().orElse(null));
            Job known = stored(own, job).orElseGet(() -> fresh.computeIfAbsent(job.getId(), unused -> job));
            requireSame(known, job, job.getRun().isPresent() ? "; resume the run to run what has changed" : "");
        }
        if (!fresh.isEmpty()) {
            List<Job> sorted = JobGraph.parentsFirst(List.copyOf(fresh.values()));
            requireRoom(sorted);
            requireParents(own, sorted);
            submissions.submit(sorted);
            // Another request may have taken an id since it was checked.
            sorted.forEach(job ->
                    requireSame(stored(own, job).orElse(job), job, "; the other jobs of this request were accepted"));
        }
        return fresh.size();
    }

    /** A user of some queues may neither submit to others, nor touch what belongs to them. */
    private void requireWithinReach(Context context, List<Job> jobs) {
        if (Guard.caller(context).reachesAll()) {
            return;
        }
        VisibleJobs own = visible.apply(context);
        for (Job job : jobs) {
            Guard.requireQueue(context, job.getQueue());
            requireNotForeign(own, job, "id", job.getId());
            job.getRetryOf().ifPresent(original -> requireNotForeign(own, job, "retryOf", original));
            if (job.getOrderKey().filter(own::isForeignOrderKey).isPresent()) {
                throw new Problem(
                                HttpStatus.CONFLICT,
                                ("job %s: field 'orderKey' is in use by jobs of another team;"
                                                + " give your keys a prefix of your own")
                                        .formatted(Text.quote(job.getId())))
                        .with("field", "orderKey");
            }
            Stream.concat(Stream.of(job.getId()), job.getBatch().stream())
                    .flatMap(name ->
                            ScheduleNames.scheduleOf(name).flatMap(view.state().schedules()::get).stream())
                    .filter(schedule -> !ScheduleRoutes.reaches(context, schedule))
                    .findAny()
                    .ifPresent(schedule -> {
                        throw new Problem(
                                HttpStatus.CONFLICT,
                                "job %s: its id or its batch is named like a run of another team's schedule"
                                        .formatted(Text.quote(job.getId())));
                    });
        }
    }

    /**
     * Refuses an id that belongs to another team's job. The usual conflict names the fields in which two jobs differ,
     * which would let a user guess that job's content.
     */
    private static void requireNotForeign(VisibleJobs own, Job job, String field, String id) {
        if (own.isForeign(id)) {
            throw new Problem(
                            HttpStatus.CONFLICT,
                            ("job %s: field '%s' names a job of another team; choose other ids, or"
                                            + " submit them as a run with a name of your own")
                                    .formatted(Text.quote(job.getId()), field))
                    .with("field", field);
        }
    }

    private static void requireParents(VisibleJobs own, List<Job> jobs) {
        Map<String, Job> elsewhere = JobGraph.parentsElsewhere(jobs);
        Map<String, StoredJob> known = own.find(elsewhere.keySet());
        elsewhere.forEach((parent, child) -> {
            if (!known.containsKey(parent)) {
                throw JobGraph.unknownParent(child, parent);
            }
        });
    }

    /** The batch for the jobs that do not name one themselves. */
    private static String batchOf(Context context, Optional<String> run) {
        Optional<String> given = Http.query(context, "batch", name -> Text.requireName("the name", name));
        if (run.isPresent() && given.isPresent() && !given.equals(run)) {
            throw Problem.inField("batch", "cannot be given with 'run', whose name is that of the batch");
        }
        return run.or(() -> given).orElseGet(JobRules::newBatchName);
    }

    private Optional<Job> stored(VisibleJobs own, Job job) {
        Optional<Job> known = view.state().jobs().get(job.getId()).map(StoredJob::job);
        requireNotForeign(own, job, "id", job.getId());
        return known;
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
