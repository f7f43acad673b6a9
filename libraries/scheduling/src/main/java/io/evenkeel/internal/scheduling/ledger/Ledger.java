package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Backoff;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.scheduling.feeds.Deliveries;
import io.evenkeel.internal.scheduling.feeds.FeedControls;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.usage.UsageBook;
import io.evenkeel.internal.scheduling.workflows.Lineage;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides what becomes of every job. Each decision is a ledger entry, which goes to the outbox together with the
 * records that follow from it, and changes the {@link PoolState}. This class and its parts keep only sort orders and
 * indexes over that state, which a new gateway rebuilds.
 *
 * <p>An accepted job is <i>held</i> until its {@link Dependencies}, its order key and its {@link Timers} all allow it
 * to run. It is then <i>released</i>, and {@link Attempts} manages its tasks. Once it ends, the {@link Archive} keeps
 * it for a while. Not thread-safe.
 */
public final class Ledger {
    private static final Logger LOG = LoggerFactory.getLogger(Ledger.class);

    /** Measuring paths pauses for 1 ms per this many edges, and so takes about 5% of the gateway's time at most. */
    private static final int EDGES_PER_PAUSE_MS = 50;

    private static final Cancellation WITHDRAWN =
            new Cancellation("not needed: its feed's position was moved", null, true);

    /** What became of a submission. */
    public enum Admission {
        ACCEPTED,
        REPEATED,
        CONFLICT
    }

    private final LedgerLimits limits;
    private final Outbox outbox;
    private final PoolClock clock;
    private final Map<String, OpenJob> open = new HashMap<>();
    private final JobTable jobs;
    private final BacklogSize size;
    private final Turns turns = new Turns();

    private final Deliveries deliveries;
    private final FeedControls feeds;
    private final Withdrawals withdrawals;

    private final Archive archive;
    private final Dependencies dependencies;
    private final Stopping stopping;
    private final Timers timers;
    private final Attempts attempts;
    private final UsageBook usage;

    private long sequence;
    private boolean hasWarnedOfMemory;
    private boolean pathsAreStale;
    private long nextMeasureAt;

    public Ledger(LedgerLimits limits, PoolState state, Outbox outbox, PoolClock clock) {
        this.limits = limits;
        this.outbox = outbox;
        this.clock = clock;
        jobs = state.jobs();
        size = jobs.backlog();

        deliveries = new Deliveries(state, outbox);
        feeds = new FeedControls(state, outbox);
        withdrawals = new Withdrawals(feeds, open);
        archive = new Archive(limits, state.jobs(), outbox, this::hasOpenChildren);
        dependencies = new Dependencies(jobs, archive);
        stopping = new Stopping(jobs, outbox, clock, this::onStopped);
        timers = new Timers(clock);
        usage = new UsageBook(state.usage(), outbox, limits.budget().usage());
        attempts = new Attempts(state, outbox, clock, usage, limits.budget().detail(), new Attempts.Listener() {
            @Override
            public void onSettled(OpenJob job, @Nullable ByteBuffer reply) {
                end(job, null, reply);
            }

            @Override
            public void onLearned() {
                pathsAreStale |= dependencies.edges() > 0;
            }

            @Override
            public Backoff backoffOf(Job job) {
                return feeds.backoffOf(job);
            }

            @Override
            public Optional<Task> ahead(Task task) {
                return jobs.orderKeys()
                        .ahead(task.owner().stored())
                        .map(job -> open.get(job.id()))
                        .map(job -> job.tasks().get(0));
            }
        });
        sequence = state.checkpoint().map(Checkpoint::getSequence).orElse(0L);
        jobs.oldestFirst().forEach(this::load);
        withdrawals.begin();
    }

    /** Takes a valid job that has an id. */
    public Admission submit(Job job) {
        StoredJob known = jobs.get(job.getId()).orElse(null);
        if (known != null) {
            return JobRules.differences(known.job(), job).isEmpty() ? Admission.REPEATED : Admission.CONFLICT;
        }
        JobEntry entry =
                new JobEntry(job, ++sequence, clock.wall(), clock.now(), null, List.of(), null, false, List.of());
        outbox.put(entry);
        job.getRetryOf()
                .flatMap(jobs::get)
                .filter(original -> original.hasEnded() && !Lineage.isOutdated(original, jobs))
                .ifPresent(original -> {
                    boolean tight = size.detail() > limits.budget().detail();
                    Results.inherited(tight ? Abridgement.of(original.entry()) : original.entry(), job)
                            .forEach(outbox::put);
                });
        admit(jobs.get(job.getId()).orElseThrow());
        return Admission.ACCEPTED;
    }

    /** Applies a node's report. {@code writtenAt} is the timestamp of the report's record. */
    public void onReport(Report report, long writtenAt) {
        OpenJob job = open.get(report.getJob());
        if (job != null
                && job.sequence() == report.getSequence()
                && report.getTask() >= 0
                && report.getTask() < job.tasks().size()) {
            attempts.onReport(job.tasks().get(report.getTask()), report, clock.wallOf(writtenAt));
        } else {
            stopping.onReport(report);
        }
    }

    /** Ends the job at once. Its nodes are told to stop. */
    public void cancel(String id, Optional<String> user) {
        OpenJob job = open.get(id);
        if (job != null) {
            end(job, user.map(Cancellation::by).orElse(null), null);
        }
    }

    /** Cancels the job of a feed's record, if it is open, with this reason for its dead letter. */
    public void giveUp(String id, String reason) {
        OpenJob job = open.get(id);
        if (job != null) {
            end(job, new Cancellation(reason, null, false), null);
        }
    }

    /** The feed's position has been moved. See {@link Withdrawals}. */
    public void onSeek(String feed) {
        feeds.onSeek(feed, sequence);
        withdrawals.begin();
    }

    /** Releases or cancels the jobs whose wait is over, and forgets those that ended long ago. */
    public void tick() {
        pathsAreStale |= dependencies.takeGraphChange();
        if (pathsAreStale && clock.now() >= nextMeasureAt) {
            measurePaths();
        }
        withdrawStaleJobs();
        dependencies.tick(clock.now());
        carryOutVerdicts();
        for (OpenJob due = timers.nextDue(); due != null; due = timers.nextDue()) {
            releaseIfFree(due);
        }
        attempts.tick();
        throttleFirstAttempts();
        archive.expire(clock.now(), size.memory() + usage.memory());
    }

    public JobTable jobs() {
        return jobs;
    }

    public UsageBook usage() {
        return usage;
    }

    public Stopping stopping() {
        return stopping;
    }

    public Attempts attempts() {
        return attempts;
    }

    /** The task of the next job under this one's order key, if that job has only one and nothing else holds it. */
    public Optional<Task> behind(Task task) {
        return jobs.orderKeys()
                .behind(task.owner().stored())
                .map(next -> open.get(next.id()))
                .filter(next -> next.job().getTasks() == 1 && !dependencies.holds(next) && timers.isDue(next))
                .map(next -> next.tasks().get(0));
    }

    public boolean isFull() {
        return limits.exceededBy(
                        size.tasks() + 1,
                        size.memory() + archive.pinnedMemory(),
                        size.queues().size())
                .isPresent();
    }

    public BacklogSize size() {
        return size;
    }

    public FeedControls feeds() {
        return feeds;
    }

    public Deliveries deliveries() {
        return deliveries;
    }

    /** A transaction is about to begin. This adds the counts that the next gateway carries on from. */
    public void complete(Checkpoint checkpoint) {
        usage.flush(clock.wall());
        checkpoint.setSequence(sequence);
        checkpoint.setDeliveries(deliveries.newest());
        checkpoint.setPinnedBytes(archive.pinnedMemory());
    }

    private boolean hasOpenChildren(String id) {
        return dependencies.hasChildren(id);
    }

    /** Takes each job that an earlier gateway left, oldest first. */
    private void load(StoredJob stored) {
        if (stored.hasEnded()) {
            archive.onEnded(stored, archive.onAccepted(stored.entry()));
            stopping.add(stored);
        } else {
            admit(stored);
        }
    }

    private void onStopped(String id) {
        dependencies.onStopped(id);
        archive.release(id);
    }

    private void admit(StoredJob stored) {
        Job content = stored.job();
        OpenJob job = new OpenJob(
                stored,
                archive.onAccepted(stored.entry()),
                turns.add(content, attempts.backlog().firstTurn(content.getQueue())));
        open.put(job.id(), job);
        if (!content.getAfter().isEmpty()) {
            dependencies.add(job);
        }
        Optional<StoredJob> ahead = jobs.orderKeys().ahead(stored);
        if ((job.hasBegun() && ahead.isEmpty()) || mayBeReleased(job)) {
            job.release();
        }
        attempts.add(job);
        pathsAreStale |= jobs.triesUpTo(stored).stream().anyMatch(this::hasOpenChildren)
                || ahead.filter(other -> other.job().getPriority() < content.getPriority())
                        .isPresent();
    }

    /** Releases or cancels the jobs that have a verdict. A large cascade goes on in the next transaction. */
    private void carryOutVerdicts() {
        for (long limit = outbox.bytes() + outbox.allowance(); outbox.bytes() < limit; ) {
            Dependencies.Verdict verdict = dependencies.nextVerdict();
            if (verdict == null) {
                return;
            }
            if (!verdict.job().equals(open.get(verdict.job().id()))) {
                continue;
            }
            if (verdict.cancellation() == null) {
                releaseIfFree(verdict.job());
            } else {
                end(verdict.job(), verdict.cancellation(), null);
            }
        }
    }

    /** Lets only retries start while failing jobs take more memory than was reserved for them. */
    private void throttleFirstAttempts() {
        boolean tight = size.failing() > BacklogSize.RESERVED_ATTEMPTS / 2
                && size.memory() > limits.backlogMemory() + limits.budget().detail();
        if (tight && !hasWarnedOfMemory) {
            hasWarnedOfMemory = true;
            LOG.warn(
                    "{} are failing and wait to be tried again, which fills the gateway's memory."
                            + " Other jobs start only as those end",
                    Plurals.count(size.failing(), "job"));
        }
        attempts.setRetriesOnly(tight);
    }

    private void withdrawStaleJobs() {
        for (long limit = outbox.bytes() + outbox.allowance(); outbox.bytes() < limit; ) {
            OpenJob stale = withdrawals.next();
            if (stale == null) {
                return;
            }
            close(stale, Results.ended(stale, WITHDRAWN, clock), true);
        }
    }

    private void releaseIfFree(OpenJob job) {
        if (mayBeReleased(job)) {
            attempts.refile(job, job::release);
        }
    }

    /** Whether a held job may be released now. If only its start time holds it, this also sets its timer. */
    private boolean mayBeReleased(OpenJob job) {
        return job.isHeld()
                && !dependencies.holds(job)
                && jobs.orderKeys().ahead(job.stored()).isEmpty()
                && !timers.hold(job);
    }

    private void measurePaths() {
        pathsAreStale = false;
        Paths paths = new Paths(open, dependencies, jobs, attempts.kinds());
        nextMeasureAt =
                clock.now() + (dependencies.edges() + paths.inheritances().size()) / EDGES_PER_PAUSE_MS;
        paths.inheritances().forEach((job, inherited) -> {
            if (inherited.priority > job.priority()) {
                job.tasks().forEach(Task::promote);
            }
            if (job.pathAfterMs() != (float) inherited.pathMs || job.priority() != inherited.priority) {
                attempts.refile(job, () -> job.inherit((float) inherited.pathMs, inherited.priority));
            }
        });
        paths.forEachInACycle(dependencies::onCycle);
    }

    private void end(OpenJob job, @Nullable Cancellation cancellation, @Nullable ByteBuffer reply) {
        JobEntry ended = Results.ended(job, cancellation, clock);
        JobResult result = ended.getResult().orElseThrow();
        job.job().getRecord().ifPresent(record -> deliveries.add(Delivery.of(record, result, reply)));
        close(job, ended, result.getState() == JobState.SUCCEEDED);
    }

    /**
     * Removes a job that has ended from the open jobs, and publishes and archives its result. A feed's job that ended
     * {@code uneventfully} (it succeeded or was withdrawn) is deleted instead, unless its result is still needed.
     */
    private void close(OpenJob job, JobEntry ended, boolean uneventfully) {
        attempts.stop(job);
        attempts.remove(job);
        timers.remove(job);
        open.remove(job.id());
        Optional<StoredJob> behind = jobs.orderKeys().behind(job.stored());
        turns.remove(job.job());
        FeedRecord record = job.job().getRecord().orElse(null);
        if (record == null
                || record.getKeepsResult()
                || !uneventfully
                || hasOpenChildren(job.id())
                || !jobs.isLatest(job.stored())) {
            outbox.put(ended);
            outbox.publish(job.id(), ended.getResult().orElseThrow());
            StoredJob stored = jobs.get(job.id()).orElseThrow();
            archive.onEnded(stored, job.group());
            stopping.add(stored);
            dependencies.onEnded(stored);
            if (!jobs.isLatest(stored)) {
                archive.release(job.id());
            }
        } else {
            outbox.delete(job.job());
            dependencies.onStopped(job.id());
        }
        behind.map(next -> open.get(next.id())).ifPresent(this::releaseIfFree);
        job.tasks().stream()
                .filter(task -> !task.wasNeverAssigned())
                .forEach(task -> outbox.deleteTask(job.id(), task.index()));
    }
}
