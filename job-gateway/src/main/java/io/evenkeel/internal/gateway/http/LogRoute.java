package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.gateway.kafka.Excerpt;
import io.evenkeel.internal.gateway.kafka.OutputReader;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/** Reading an attempt's output. */
final class LogRoute {
    /**
     * How long the log of a cancelled job stays open. A cancellation ends the job at once, but the attempt may go on
     * writing while it stops.
     */
    private static final Duration STOPPING = Duration.ofSeconds(30);

    /** How long the log of a cancelled job stays open if its attempt was not known to have started. */
    private static final Duration STARTING = Duration.ofSeconds(1);

    private static final long MAX_OFFSET = 1L << 53;

    /** The size of an answer while memory is scarce. It is about what a socket accepts without blocking. */
    private static final int CROWDED_BYTES = 32 << 10;

    private final OutputReader output;
    private final Function<Context, VisibleJobs> visible;

    LogRoute(OutputReader output, Function<Context, VisibleJobs> visible) {
        this.output = output;
        this.visible = visible;
    }

    void get(Context context) throws InterruptedException {
        // The write may block on a slow client, so by then only the reserved bytes may still be in memory.
        byte[] bytes = answer(context);
        try {
            context.outputStream().write(bytes);
        } catch (IOException e) {
            // The client has left.
        }
    }

    /** Sets the headers, and returns the body. */
    private byte[] answer(Context context) throws InterruptedException {
        Http.allowOnly(context, "task", "attempt", "offset", "stream");
        Optional<Predicate<LogSource>> stream =
                Optional.ofNullable(context.queryParam("stream")).map(LogRoute::sourcesOf);
        long offset = Http.queryNumber(context, "offset", 0, 0, MAX_OFFSET);
        StoredJob job = visible.apply(context).require(context.pathParam("id"));
        TaskStatus latest = job.statuses()
                .get((int) Http.queryNumber(context, "task", 0, 0, job.job().getTasks() - 1));
        int attempt = (int) Http.queryNumber(context, "attempt", latest.getAttempt(), 1, Integer.MAX_VALUE);
        if (attempt > latest.getAttempt()) {
            throw new Problem(
                    HttpStatus.NOT_FOUND,
                    "task %d of job %s has had %s"
                            .formatted(
                                    latest.getTask(),
                                    Text.quote(job.job().getId()),
                                    Plurals.count(latest.getAttempt(), "attempt")));
        }
        RequestMemory.Allowance memory = Admission.Ticket.of(context).memory();
        int enoughBytes = memory.takeIfPlentiful(Excerpt.FULL_BYTES) ? Excerpt.FULL_BYTES : CROWDED_BYTES;
        Excerpt excerpt = read(job, latest, attempt, offset, enoughBytes);
        LogText text = excerpt.text();
        boolean framed = stream.isEmpty()
                && requireNonNullElse(context.header("Accept"), "").contains(LogText.FRAMES_TYPE);
        byte[] bytes = framed ? text.frames() : stream.map(text::bytes).orElseGet(text::bytes);
        memory.release();
        memory.takeForAnswer(bytes.length);
        context.header("Evenkeel-Next-Offset", String.valueOf(excerpt.nextOffset()))
                .header("Evenkeel-Attempt", String.valueOf(attempt))
                .header("Evenkeel-Complete", String.valueOf(excerpt.isComplete()))
                .header("Evenkeel-Marked", String.valueOf(text.has(LogSource.MARK)))
                .header("Evenkeel-Mixed", String.valueOf(text.has(LogSource.MIXED)))
                .header("X-Content-Type-Options", "nosniff")
                .header("Cache-Control", "no-store")
                .contentType(framed ? LogText.FRAMES_TYPE : "text/plain; charset=utf-8");
        return bytes;
    }

    private static Predicate<LogSource> sourcesOf(String stream) {
        return switch (stream) {
            case "stdout" -> LogSource::isStdout;
            case "stderr" -> LogSource::isStderr;
            default ->
                throw new Problem(
                                HttpStatus.BAD_REQUEST, "'stream' must be stdout or stderr, not " + Text.quote(stream))
                        .with("field", "stream");
        };
    }

    /**
     * Reads part of an attempt's log. A node writes its output before it reports the end, and the job was read from the
     * ledger before this call. So if the job shows the attempt as ended, the output topic already has the attempt's
     * log.
     */
    private Excerpt read(StoredJob job, TaskStatus latest, int attempt, long offset, int enoughBytes)
            throws InterruptedException {
        Optional<TaskStatus> earlier = job.earlier().stream()
                .filter(status -> status.getTask() == latest.getTask() && status.getAttempt() == attempt)
                .findFirst();
        boolean isLatest = attempt == latest.getAttempt() && earlier.isEmpty();
        String tail = (isLatest ? Optional.of(latest) : earlier)
                .flatMap(TaskStatus::getOutput)
                .orElse("");
        boolean over = !isLatest || isOver(job, latest);
        boolean silent = attempt == 0 || (isLatest && latest.getState() == JobState.SUCCEEDED && tail.isEmpty());
        JobEntry entry = job.entry();
        Excerpt excerpt = silent
                ? OutputReader.nothing(offset)
                : output.read(
                        Outputs.key(job.job().getId(), entry.getSequence(), latest.getTask(), attempt),
                        entry.getSubmittedAt(),
                        offset,
                        enoughBytes);
        if (over && !excerpt.isFull()) {
            excerpt.conclude(tail);
        }
        return excerpt;
    }

    private static boolean isOver(StoredJob job, TaskStatus task) {
        return switch (task.getState()) {
            case ASSIGNED, RUNNING, UNKNOWN -> false;
            case SUCCEEDED, FAILED -> true;
            case QUEUED -> task.getAttempt() > 0;
            case CANCELLED ->
                task.getAttempt() == 0
                        || System.currentTimeMillis()
                                        - job.entry()
                                                .getResult()
                                                .map(JobResult::getEndedAt)
                                                .orElse(0L)
                                >= (task.getRunMs() > 0 ? STOPPING : STARTING).toMillis();
        };
    }
}
