package io.evenkeel.internal.client;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.client.ResumedJob;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * Jobs on their way to a gateway, in as many requests as they need. Every request is safe to repeat. The factories
 * throw {@link IllegalArgumentException} for an invalid job, a cycle or an unknown parent, before anything is sent.
 */
public final class Submission {
    private final GatewayHttp http;
    private final String batch;
    private final boolean isRun;
    private final List<String> ids;
    private final List<Job> parentsFirst;

    private Submission(GatewayHttp http, String batch, boolean isRun, List<Job> jobs) {
        this.http = http;
        this.batch = batch;
        this.isRun = isRun;
        ids = jobs.stream().map(Job::getId).toList();
        parentsFirst = Requests.inOrder(http, jobs);
    }

    /** Prepares a submission in which the jobs that name no batch join the given batch. */
    public static Submission ofBatch(GatewayHttp http, String batch, List<Job> jobs) {
        return new Submission(
                http,
                batch,
                false,
                jobs.stream().map(Requests::named).map(JobRules::check).toList());
    }

    /**
     * Prepares the submission of a run. The client adds the run's prefix to the ids itself, because a job and its
     * parents may be sent in different requests.
     */
    public static Submission ofRun(GatewayHttp http, String run, List<Job> jobs) {
        RunScope.requireName(run);
        List<String> candidates = JobGraph.parentsElsewhere(jobs).keySet().stream()
                .map(parent -> RunScope.id(run, parent))
                .toList();
        Set<String> earlier = Requests.lookUp(http, candidates)
                .map(job -> job.path("id").asText())
                .collect(toSet());
        return new Submission(http, run, true, RunScope.apply(run, jobs, earlier::contains));
    }

    /** The jobs' ids in the pool, in the order in which the jobs were given. */
    public List<String> ids() {
        return ids;
    }

    public List<Job> jobs() {
        return parentsFirst;
    }

    /** Submits the jobs, and returns how many of them were new to the pool. */
    public int send() {
        // The gateway refuses a run that it has partly forgotten. Only the first request names the run, so that this
        // check cannot stop a large submission halfway.
        return post(sent -> (isRun && sent == 0 ? "run=" : "batch=") + GatewayHttp.escape(batch), true).stream()
                .mapToInt(answer -> answer.path("accepted").asInt())
                .sum();
    }

    /** What {@link #resume} would run, parents first. Nothing is submitted. */
    public List<ResumedJob> planResumption() {
        Map<String, ResumedJob> plan = new LinkedHashMap<>();
        Iterator<Job> jobs = parentsFirst.iterator();
        for (JsonNode answer : post(sent -> resumption() + "&dryRun=true", false)) {
            Map<String, ResumedJob> planned = resumedIn(answer).collect(toMap(ResumedJob::id, job -> job));
            // The gateway plans each request alone, so add the jobs whose parents an earlier request would run again.
            boolean follows = !plan.isEmpty();
            for (int left = answer.path("ids").size(); left > 0; left--) {
                Job job = jobs.next();
                if (planned.containsKey(job.getId())) {
                    plan.put(job.getId(), planned.get(job.getId()));
                } else if (follows && job.getAfter().stream().anyMatch(plan::containsKey)) {
                    plan.put(job.getId(), new ResumedJob(job.getId(), RunScope.FOLLOWS));
                }
            }
        }
        return List.copyOf(plan.values());
    }

    /**
     * Runs again the jobs that did not succeed or have changed, and all their descendants. Returns those jobs, parents
     * first.
     */
    public List<ResumedJob> resume() {
        return post(sent -> resumption(), true).stream()
                .flatMap(Submission::resumedIn)
                .toList();
    }

    private String resumption() {
        return "run=" + GatewayHttp.escape(batch) + "&resume=true";
    }

    private static Stream<ResumedJob> resumedIn(JsonNode answer) {
        return answer.path("resumed")
                .valueStream()
                .map(job -> new ResumedJob(
                        job.path("id").asText(), job.path("reason").asText()));
    }

    /**
     * Posts the jobs in as many requests as they need. {@code query} makes each request's query string from the number
     * of jobs sent so far.
     */
    private List<JsonNode> post(IntFunction<String> query, boolean submits) {
        List<JsonNode> answers = new ArrayList<>();
        int sent = 0;
        for (Iterator<ArrayNode> bodies = Requests.of(parentsFirst).iterator(); bodies.hasNext(); ) {
            ArrayNode body = bodies.next();
            try {
                answers.add(http.send("POST", "/v1/jobs?" + query.apply(sent), body));
            } catch (GatewayException e) {
                throw sent == 0 || !submits
                        ? e
                        : new GatewayException(
                                e.status(),
                                "%s (%s submitted before that)"
                                        .formatted(e.getMessage(), Plurals.count(sent, "job was", "jobs were")));
            }
            sent += body.size();
        }
        return answers;
    }
}
