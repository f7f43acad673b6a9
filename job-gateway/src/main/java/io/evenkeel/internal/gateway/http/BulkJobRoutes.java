package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Lineage;
import io.evenkeel.internal.scheduling.workflows.RetryPlan;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Retrying and cancelling many jobs at once. Either request may be repeated, and then does what is left to do. */
final class BulkJobRoutes {
    private static final List<JobState> OPEN = List.of(JobState.QUEUED, JobState.ASSIGNED, JobState.RUNNING);
    private static final List<JobState> UNSUCCESSFUL = List.of(JobState.FAILED, JobState.CANCELLED);

    private static final String SPARE_CLEAN_UPS = "spareCleanUps";

    /**
     * The memory for one job's entries in the lists and in the answer. The id's text is shared with the ledger's state.
     */
    private static final int BYTES_PER_ID = 64;

    /** The memory for one retry's new id, and for its entries in the plan and in the answer. */
    private static final int BYTES_PER_RETRY = 200;

    private static final int BYTES_PER_PART = 2 << 20;

    private final PoolView view;
    private final Submissions submissions;
    private final Function<Context, VisibleJobs> visible;
    private final SubmitRoute submit;

    BulkJobRoutes(PoolView view, Submissions submissions, Function<Context, VisibleJobs> visible, SubmitRoute submit) {
        this.visible = visible;
        this.view = view;
        this.submissions = submissions;
        this.submit = submit;
    }

    void retry(Context context) {
        Selector selector = Selector.read(Http.body(context), UNSUCCESSFUL);
        selector.queue().ifPresent(queue -> Guard.requireQueue(context, queue));
        // A standby may not have seen the failures yet, or an earlier request's retries.
        submissions.catchUp();
        VisibleJobs jobs = visible.apply(context);
        Set<JobState> states = !selector.ids().isEmpty()
                ? Set.copyOf(UNSUCCESSFUL)
                : selector.states().isEmpty() ? Set.of(JobState.FAILED) : selector.states();
        RetryPlan plan = new RetryPlan(view.state().jobs(), selector.select(jobs), states, jobs::includes);
        Http.reserve(context, (long) BYTES_PER_RETRY * plan.size());
        List<String> ids = new ArrayList<>();
        submitInParts(
                context, plan.jobs().filter(job -> canRunAgain(job, selector)).iterator(), ids);
        Http.send(context, HttpStatus.ACCEPTED, answer(ids));
    }

    void cancel(Context context) {
        JsonNode body = Http.body(context);
        JsonNode spare = body instanceof ObjectNode fields ? fields.remove(SPARE_CLEAN_UPS) : null;
        if (spare != null && !spare.isBoolean()) {
            throw Problem.inField(SPARE_CLEAN_UPS, "must be true or false");
        }
        Predicate<StoredJob> spared =
                job -> spare != null && spare.asBoolean() && job.job().getRunIf() == RunIf.ENDED;
        Selector selector = Selector.read(body, OPEN);
        selector.queue().ifPresent(queue -> Guard.requireQueue(context, queue));
        Set<String> ids = new LinkedHashSet<>();
        boolean caughtUp = submissions.catchUp();
        boolean done = cancel(context, selector, spared, ids);
        if (done && !caughtUp) {
            // A full backlog keeps jobs on the topic, and there may be room for them now.
            caughtUp = submissions.catchUp();
            done = cancel(context, selector, spared, ids);
        }
        done &= caughtUp;
        Http.send(
                context, done ? HttpStatus.OK : HttpStatus.ACCEPTED, answer(ids).put("done", done));
    }

    /**
     * Submits the retries in parts of limited size. Jobs that took many requests to submit may be retried in one
     * request, so they may not all fit its memory at once.
     */
    private void submitInParts(Context context, Iterator<Job> retries, List<String> submitted) {
        long reserved = 0;
        while (retries.hasNext()) {
            List<Job> part = new ArrayList<>();
            long bytes = 0;
            while (retries.hasNext() && bytes < BYTES_PER_PART) {
                Job retry = JobRules.check(retries.next());
                part.add(retry);
                bytes += BYTES_PER_RETRY + 2 * JobRules.textLength(retry);
            }
            Http.reserve(context, Math.max(0, bytes - reserved));
            reserved = Math.max(reserved, bytes);
            try {
                submit.accept(context, part);
            } catch (Problem e) {
                throw submitted.isEmpty()
                        ? e
                        : e.followedBy("; %s retried before that, and asking again retries the rest"
                                .formatted(Plurals.count(submitted.size(), "job was", "jobs were")));
            }
            part.forEach(retry -> submitted.add(retry.getId()));
            AuditLog.note(context, AuditLog.some("job", submitted));
        }
    }

    /**
     * Whether the job can be retried. A job made from a feed's record cannot, because a record has only one outcome and
     * its bytes are not kept. Such a job is skipped if a filter selected it, and refused if the request named its id.
     */
    private static boolean canRunAgain(Job retry, Selector selector) {
        String original = retry.getRetryOf().orElseThrow();
        if (retry.getRecord().isPresent() && selector.ids().contains(original)) {
            throw new Problem(
                    HttpStatus.CONFLICT,
                    "job " + Text.quote(original)
                            + " was a feed's record; to run it again, write its dead letter to the feed's topic");
        }
        return retry.getRecord().isEmpty();
    }
    /**
     * Cancels the selected jobs, and returns whether that was seen to take effect. Children are cancelled before their
     * parents, because the end of a parent could otherwise start a child that is about to be cancelled.
     */
    private boolean cancel(Context context, Selector selector, Predicate<StoredJob> spared, Set<String> cancelled) {
        List<StoredJob> open = selector.select(visible.apply(context))
                .filter(job -> !job.hasEnded() && !spared.test(job))
                .toList();
        Http.reserve(context, (long) BYTES_PER_ID * open.size());
        List<String> ids = Lineage.parentsFirst(open, view.state().jobs()).stream()
                .map(StoredJob::id)
                .collect(Collectors.toCollection(ArrayList::new));
        cancelled.addAll(ids);
        Collections.reverse(ids);
        AuditLog.note(context, AuditLog.some("job", cancelled));
        return submissions.cancel(ids, Guard.caller(context).name());
    }

    private static ObjectNode answer(Collection<String> ids) {
        ObjectNode answer = Json.object();
        ids.forEach(answer.putArray("ids")::add);
        return answer;
    }
}
