package io.evenkeel.client;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.client.Requests;
import io.evenkeel.internal.client.Submission;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;

/**
 * Submits jobs to a gateway, and waits for them. Immutable and thread-safe.
 *
 * <pre>{@code
 * JobClient client = JobClient.at("http://localhost:8080");
 * String id = client.submit(Job.newBuilder().setType("sleep").setArgs(List.of("500ms")).build());
 * JobStatus ended = client.await(id, Duration.ofMinutes(1));
 * }</pre>
 *
 * <p>Every request is safe to repeat, and is repeated for up to 20 seconds while the gateway says that it is
 * unavailable. Any other failure is a {@link GatewayException}.
 */
public final class JobClient {
    private static final int BATCH_JOBS = Requests.MAX_IDS;
    private static final int BATCHES_PER_PAGE = 100;
    private static final long MIN_PAUSE_MS = 5;
    private static final long MAX_PAUSE_MS = 200;
    private static final long MAX_BATCH_PAUSE_MS = 5000;

    private final GatewayHttp http;

    private JobClient(GatewayHttp http) {
        this.http = http;
    }

    /**
     * Returns a client for the gateway at this URL, which may be any gateway of the pool. Given several URLs separated
     * by commas, the client uses whichever gateway answers.
     */
    public static JobClient at(String url) {
        return new JobClient(new GatewayHttp(url));
    }

    /** Returns a copy of this client that sends this bearer token with each request. */
    public JobClient withToken(String token) {
        return new JobClient(http.withToken(token));
    }

    /**
     * Returns a copy of this client that uses this TLS context, in place of the JVM's default certificate authorities.
     */
    public JobClient withTls(SSLContext tls) {
        return new JobClient(http.withTls(tls));
    }

    /** Submits a job, and returns its id once Kafka has stored the job durably. */
    public String submit(Job job) {
        return submit(List.of(job)).get(0);
    }

    /**
     * Submits jobs, and returns their ids in the same order once Kafka has stored them all durably. Parents and
     * children may be in any order. The jobs that name no batch form a new batch.
     *
     * <p>A long list is sent in several requests, so some jobs may have been accepted when this method fails. If the
     * jobs have ids, it is safe to submit them all again.
     *
     * @throws IllegalArgumentException if any job is invalid, is in a cycle or comes after an unknown job; no job has
     *     been sent in that case
     */
    public List<String> submit(List<Job> jobs) {
        Submission submission = Submission.ofBatch(http, JobRules.newBatchName(), jobs);
        submission.send();
        return submission.ids();
    }

    /** Returns a control that submits jobs as the run with this name, or resumes that run. */
    public RunControl run(String name) {
        RunScope.requireName(name);
        return new RunControl(jobs -> Submission.ofRun(http, name, jobs));
    }

    /** The pool's feeds, in order of topic. */
    public List<FeedStatus> feeds() {
        return http.get("/v1/feeds").valueStream().map(FeedStatus::new).toList();
    }
    /** Returns a control that pauses this topic's feed, moves its position, or gives up a record. */
    public FeedControl feed(String topic) {
        String path = "/v1/feeds/" + GatewayHttp.escape(topic) + "/";
        return new FeedControl((action, body) -> http.send("POST", path + action, body), "");
    }

    /** What the pool has learned of each kind of job, in order of name. */
    public List<KindStatus> kinds() {
        return http.get("/v1/kinds").valueStream().map(KindStatus::new).toList();
    }

    /** Returns the queues that have unfinished tasks or settings of their own, ordered by name. */
    public List<QueueStatus> queues() {
        return http.get("/v1/queues").valueStream().map(QueueStatus::new).toList();
    }

    /**
     * Changes a queue's settings. The change is durable when this method returns. If no gateway is active, the returned
     * status does not show the change yet.
     */
    public QueueStatus change(QueueChange change) {
        return new QueueStatus(http.send("PATCH", "/v1/queues/" + GatewayHttp.escape(change.queue()), change.json()));
    }
    /** Returns what the caller's queues used on each UTC day, starting with the day that contains {@code since}. */
    public List<QueueUsage> usage(Instant since) {
        return http.get("/v1/usage?since=" + since)
                .valueStream()
                .map(QueueUsage::new)
                .toList();
    }

    /** Returns the pool's current size, and the size that its work needs. */
    public ScaleStatus scale() {
        return new ScaleStatus(http.get("/v1/scale"));
    }

    /** Returns the user as whom the gateway authenticates this client. */
    public Caller caller() {
        return new Caller(http.get("/v1/me"));
    }

    /**
     * Returns a job's status. Empty if no such job was submitted, or if it ended so long ago that the pool has
     * forgotten it.
     */
    public Optional<JobStatus> status(String id) {
        return lookUp(List.of(id)).stream().findFirst();
    }

    /**
     * Cancels a job. Throws {@link GatewayException} with the status 409 if the job has already succeeded or failed.
     */
    public JobStatus cancel(String id) {
        return new JobStatus(http.send("DELETE", "/v1/jobs/" + GatewayHttp.escape(id), null));
    }

    /**
     * Returns a job's status with its attempts, parents and children. Throws {@link GatewayException} with the status
     * 404 if there is no such job.
     */
    public JobDetail detail(String id) {
        return new JobDetail(http.get("/v1/jobs/" + GatewayHttp.escape(Text.requireName("the id", id))));
    }

    /** Cancels the matching jobs that have not ended, and returns their ids. */
    public List<String> cancelAll(JobFilter jobs) {
        return applyToMatching("cancel", jobs);
    }

    /**
     * Retries the matching jobs that failed, and the jobs that were cancelled because of those failures. Returns the
     * ids of the new jobs. Any other cancelled job is retried only if the filter selects it by id or by state.
     */
    public List<String> retry(JobFilter jobs) {
        return applyToMatching("retry", jobs);
    }

    /** Counts all the jobs that the pool remembers, by state. */
    public JobCounts totals() {
        return new JobCounts(http.get("/v1/totals"));
    }

    /** Returns the batches, newest first. The stream fetches further pages from the gateway as it is consumed. */
    public Stream<BatchStatus> batches() {
        return batchPages("");
    }

    /**
     * Like {@link #batches()}, but returns only the batches that have not ended, or that ended at or after this time.
     */
    public Stream<BatchStatus> batches(Instant since) {
        return batchPages("&since=" + since);
    }

    /** Returns a batch's status. Throws {@link GatewayException} with the status 404 if there is no such batch. */
    public BatchStatus batch(String name) {
        return new BatchStatus(http.get(batchPath(name)));
    }

    /**
     * Returns where and when a batch's tasks ran. Throws {@link GatewayException} with the status 404 if there is no
     * such batch.
     */
    public BatchTimeline timeline(String batch) {
        return new BatchTimeline(http.get(batchPath(batch) + "/timeline"));
    }

    /**
     * Waits until the latest retry of each job of the batch has ended. It waits through a restart of the gateway.
     *
     * @param observer is given each status that is read on the way
     */
    public BatchStatus awaitBatch(String name, Duration timeout, Consumer<BatchStatus> observer)
            throws InterruptedException, TimeoutException {
        long start = System.nanoTime();
        while (true) {
            long askedAt = System.nanoTime();
            Optional<BatchStatus> status = ifAvailable(() -> batch(name));
            status.ifPresent(observer);
            if (status.filter(BatchStatus::hasEnded).isPresent()) {
                return status.get();
            }
            if (since(start).compareTo(timeout) >= 0) {
                throw new TimeoutException(
                        "batch " + Text.quote(name) + " had not ended after " + Durations.format(timeout));
            }
            // Summing up a large batch is slow, so pause longer after a slow answer to leave the gateway time for other
            // work.
            Thread.sleep(Math.max(
                    pauseMs(start),
                    Math.min(MAX_BATCH_PAUSE_MS, 4 * since(askedAt).toMillis())));
        }
    }

    /**
     * Like {@link #await(List, Duration, Consumer)}, but waits for the latest retry of each job, including a retry that
     * is made during the wait. The observer may be given a final status more than once.
     */
    public List<JobStatus> awaitLatest(List<String> ids, Duration timeout, Consumer<JobStatus> observer)
            throws InterruptedException, TimeoutException {
        long start = System.nanoTime();
        List<JobStatus> latest = await(ids, timeout, observer);
        while (true) {
            List<String> wanted =
                    latest.stream().map(job -> job.retriedAs().orElse(job.id())).toList();
            List<String> toRecheck = latest.stream()
                    .filter(job ->
                            job.state() != JobState.SUCCEEDED || job.retriedAs().isPresent())
                    .map(job -> job.retriedAs().orElse(job.id()))
                    .toList();
            boolean followed = latest.stream().anyMatch(job -> job.retriedAs().isPresent());
            Map<String, JobStatus> byId = new HashMap<>();
            latest.forEach(job -> byId.put(job.id(), job));
            await(toRecheck, timeout.minus(since(start)), observer).forEach(job -> byId.put(job.id(), job));
            latest = wanted.stream().map(id -> requireNonNull(byId.get(id))).toList();
            if (!followed && latest.stream().allMatch(job -> job.retriedAs().isEmpty())) {
                return latest;
            }
        }
    }

    /** The first part of the log of the job's first task, in its latest attempt. */
    public JobLog logs(String id) {
        return logs(id, 0, LogPart.LATEST, 0);
    }

    /**
     * Returns the part of an attempt's log that starts at this offset. The attempt may still be running. To follow a
     * log, call this again with the returned {@link JobLog#attempt} and {@link JobLog#nextOffset} until
     * {@link JobLog#isComplete} is true.
     *
     * @param attempt 0 for the task's latest
     */
    public JobLog logs(String id, int task, int attempt, long offset) {
        return new JobLog(LogPart.read(http, id, task, attempt, offset));
    }
    /** Waits until the job has ended, in whichever way. */
    public JobStatus await(String id, Duration timeout) throws InterruptedException, TimeoutException {
        return await(List.of(id), timeout, status -> {}).get(0);
    }

    /**
     * Waits until all the jobs have ended, and returns their statuses in the order of the ids. It waits through a
     * restart of the gateway.
     *
     * @param observer is given each status that is read on the way, and each job's final status exactly once
     */
    public List<JobStatus> await(List<String> ids, Duration timeout, Consumer<JobStatus> observer)
            throws InterruptedException, TimeoutException {
        long start = System.nanoTime();
        Map<String, JobStatus> ended = new HashMap<>();
        Deque<String> open = new ArrayDeque<>(new LinkedHashSet<>(ids));
        while (true) {
            List<String> batch = Stream.generate(open::poll)
                    .takeWhile(Objects::nonNull)
                    .limit(BATCH_JOBS)
                    .toList();
            int endedBefore = ended.size();
            for (JobStatus status : poll(batch)) {
                observer.accept(status);
                if (status.hasEnded()) {
                    ended.put(status.id(), status);
                }
            }
            batch.stream().filter(id -> !ended.containsKey(id)).forEach(open::add);
            if (open.isEmpty()) {
                return ids.stream().map(id -> requireNonNull(ended.get(id))).toList();
            }
            if (since(start).compareTo(timeout) >= 0) {
                throw new TimeoutException(
                        Plurals.count(open.size(), "job") + " had not ended after " + Durations.format(timeout));
            }
            if (ended.size() - endedBefore < BATCH_JOBS / 2) {
                Thread.sleep(pauseMs(start));
            }
        }
    }

    private List<JobStatus> poll(List<String> ids) {
        Optional<List<JobStatus>> answer = ifAvailable(() -> lookUp(ids));
        if (answer.isEmpty()) {
            return List.of();
        }
        List<JobStatus> statuses = answer.get();
        Set<String> found = statuses.stream().map(JobStatus::id).collect(toSet());
        ids.stream().filter(id -> !found.contains(id)).findFirst().ifPresent(id -> {
            throw new GatewayException(HttpURLConnection.HTTP_NOT_FOUND, "there is no job " + Text.quote(id));
        });
        return statuses;
    }

    private List<JobStatus> lookUp(List<String> ids) {
        return Requests.lookUp(http, ids).map(JobStatus::new).toList();
    }

    private List<String> applyToMatching(String action, JobFilter jobs) {
        return http.send("POST", "/v1/jobs/" + action, jobs.json())
                .path("ids")
                .valueStream()
                .map(JsonNode::asText)
                .toList();
    }

    private Stream<BatchStatus> batchPages(String filter) {
        return Stream.iterate(
                        batchPage(filter),
                        page -> !page.isEmpty(),
                        page -> page.size() < BATCHES_PER_PAGE
                                ? List.of()
                                : batchPage(filter + "&before="
                                        + page.get(page.size() - 1).sequence()))
                .flatMap(List::stream);
    }

    private List<BatchStatus> batchPage(String query) {
        return http.get("/v1/batches?limit=" + BATCHES_PER_PAGE + query)
                .valueStream()
                .map(BatchStatus::new)
                .toList();
    }

    private static String batchPath(String name) {
        return "/v1/batches/" + GatewayHttp.escape(Text.requireName("the batch's name", name));
    }

    private static <T> Optional<T> ifAvailable(Supplier<T> request) {
        try {
            return Optional.of(request.get());
        } catch (GatewayException e) {
            if (e.status() == 0 || e.status() == HttpURLConnection.HTTP_UNAVAILABLE) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /**
     * Returns the pause between polls: a tenth of the time waited so far, within bounds. Polling thus adds little to
     * the wait for a short job.
     */
    private static long pauseMs(long start) {
        return Math.max(MIN_PAUSE_MS, Math.min(MAX_PAUSE_MS, since(start).toMillis() / 10));
    }

    private static Duration since(long nanoTime) {
        return Duration.ofNanos(System.nanoTime() - nanoTime);
    }
}
