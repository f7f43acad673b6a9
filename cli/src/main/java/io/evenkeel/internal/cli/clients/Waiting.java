package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.BatchStatus;
import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobCounts;
import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.cli.progress.ProgressMeter;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.jobs.Failures;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobState;
import java.net.HttpURLConnection;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Waits for jobs with a progress bar, follows their retries, and prints how they ended. */
final class Waiting {
    private static final int MOST_ROWS = 20;
    private static final int MAX_OUTPUT_BYTES = 80;
    private static final long FORECAST_PERIOD_MS = 2000;

    private final ClientCommand command;
    private final JobClient client;
    private final Set<String> explained = new HashSet<>();
    private final Set<String> ended = new HashSet<>();
    private long nextLookAt = Monotonic.now() + FORECAST_PERIOD_MS;

    Waiting(ClientCommand command) {
        this.command = command;
        client = command.client();
    }

    /** Waits for a batch to end, prints its outcome, and returns the exit status. */
    int forBatch(String name) throws InterruptedException, TimeoutException {
        BatchStatus last = awaitBatch(name);
        command.print(Outcomes.parse(last.toJson()), this::printSummary);
        return last.hasSucceeded() ? 0 : 1;
    }

    /**
     * As {@link #forJobs}, for new jobs in these batches. A gateway that is short of memory forgets jobs before they
     * have all been asked about, and then only their batches know how they ended.
     */
    int forBatchesOf(List<String> ids, Collection<String> batches, ObjectNode result)
            throws InterruptedException, TimeoutException {
        try {
            return forJobs(ids, result);
        } catch (GatewayException e) {
            if (e.status() != HttpURLConnection.HTTP_NOT_FOUND) {
                throw e;
            }
        }
        // A gateway says that a job is unknown only once it has taken in all that were submitted.
        command.err().println("The gateway has forgotten some of the jobs, so the counts are those of their batch");
        boolean succeeded = true;
        for (String batch : batches) {
            BatchStatus last = awaitBatch(batch);
            JsonNode counts = Outcomes.parse(last.toJson());
            for (String field : List.of("succeeded", "failed", "cancelled", "needless")) {
                result.put(
                        field, result.path(field).asLong() + counts.path(field).asLong());
            }
            counts.path("failures").forEach(result.withArrayProperty("failures")::add);
            succeeded &= last.hasSucceeded();
        }
        command.print(result, this::printSummary);
        return succeeded ? 0 : 1;
    }

    private BatchStatus awaitBatch(String name) throws InterruptedException, TimeoutException {
        BatchStatus last = client.batch(name);
        if (!last.hasEnded()) {
            try (ProgressMeter progress =
                    ProgressMeter.uneven("Jobs", last.counts().jobs(), command.err())) {
                last = client.awaitBatch(name, Durations.MAX, batch -> {
                    JobCounts counts = batch.counts();
                    progress.remark(remark(batch));
                    progress.stepTo(counts.ended(), counts.jobs());
                    if (counts.in(JobState.RUNNING) == 0) {
                        runIfDue(() -> explainQueued(name));
                    }
                });
            }
        }
        return last;
    }

    /** Waits for the jobs to end, adds their outcome to the result, prints the result, and returns the exit status. */
    int forJobs(List<String> ids, ObjectNode result) throws InterruptedException, TimeoutException {
        Map<String, JobStatus> byId = new LinkedHashMap<>();
        try (ProgressMeter progress = ProgressMeter.uneven("Jobs", ids.size(), command.err())) {
            client.awaitLatest(ids, Durations.MAX, job -> observe(job, ids.size(), progress))
                    .forEach(job -> byId.put(job.id(), job));
        }
        Collection<JobStatus> jobs = byId.values();
        for (JobState state : List.of(JobState.SUCCEEDED, JobState.FAILED, JobState.CANCELLED)) {
            result.put(
                    States.name(state),
                    jobs.stream().filter(job -> job.state() == state).count());
        }
        List<Failures.Failure> failures = jobs.stream()
                .filter(job -> job.state() != JobState.SUCCEEDED && !job.isNeedless())
                .map(job -> new Failures.Failure(job.id(), job.state(), job.reason(), job.cause(), job.output()))
                .toList();
        result.put("needless", jobs.stream().filter(JobStatus::isNeedless).count());
        result.set("failures", Json.array(Failures.group(failures).stream().map(Failures.Group::toJson)));
        result.set("jobs", Json.array(jobs.stream().map(job -> Outcomes.parse(job.toJson()))));
        command.print(result, unused -> {
            printFew(result.path("jobs"));
            printSummary(result);
        });
        return failures.isEmpty() ? 0 : 1;
    }

    private void observe(JobStatus job, int total, ProgressMeter progress) {
        job.retryOf().ifPresent(ended::remove);
        if (!job.hasEnded()) {
            explain(job.id(), job.reason().orElse("waiting"));
            // The batch's expected end applies to these jobs only if they are the whole batch.
            job.batch()
                    .ifPresent(name -> runIfDue(() -> {
                        BatchStatus batch = client.batch(name);
                        progress.remark(batch.counts().jobs() == total ? remark(batch) : "");
                    }));
        } else if (job.retriedAs().isEmpty()) {
            ended.add(job.id());
        }
        progress.stepTo(ended.size(), total);
    }

    private void explainQueued(String batch) {
        command.http()
                .get("/v1/jobs?state=queued&batch=" + GatewayHttp.escape(batch))
                .path("jobs")
                .forEach(job ->
                        explain(job.path("id").asText(), job.path("reason").asText("waiting")));
    }

    /** Says once why a job cannot run, unless it merely awaits its turn. */
    private void explain(String id, String reason) {
        if (!reason.startsWith("waiting") && explained.size() < MOST_ROWS && explained.add(reason)) {
            command.err().println(Text.printable("Job " + Text.quote(id) + " waits: " + reason));
        }
    }

    /**
     * Runs a request that only improves the display, at most once in each period. If the request fails, the wait
     * continues and the next request comes later.
     */
    private void runIfDue(Runnable request) {
        if (Monotonic.now() >= nextLookAt) {
            try {
                request.run();
                nextLookAt = Monotonic.now() + FORECAST_PERIOD_MS;
            } catch (GatewayException e) {
                nextLookAt = Monotonic.now() + 10 * FORECAST_PERIOD_MS;
            }
        }
    }

    /** Prints each job with the last line of its output, unless there are more than {@link #MOST_ROWS} jobs. */
    private void printFew(JsonNode jobs) {
        if (jobs.size() <= MOST_ROWS) {
            jobs.forEach(job -> ((ObjectNode) job)
                    .put(
                            "output",
                            Text.tail(Failures.lastLine(job.path("output").asText()), MAX_OUTPUT_BYTES)));
            command.table(jobs, "id", "state", "node", "attempt", "output", "reason");
        }
    }

    private void printSummary(JsonNode result) {
        Outcomes.printFailures(result.path("failures"), command.out());
        command.out().println(Outcomes.counts(result));
    }

    private static String remark(BatchStatus batch) {
        int failed = batch.counts().in(JobState.FAILED);
        return Stream.concat(
                        failed == 0 ? Stream.empty() : Stream.of(failed + " failed"), Outcomes.timeLeft(batch).stream())
                .collect(Collectors.joining(", "));
    }
}
