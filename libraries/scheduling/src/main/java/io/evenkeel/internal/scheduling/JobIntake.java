package io.evenkeel.internal.scheduling;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.scheduling.ledger.Attempts;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.Stopping;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Watermark;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.placement.JobSteps;
import io.evenkeel.internal.scheduling.placement.Scheduler;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.step.SourcesInTurn;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The intake of a pool of jobs. It passes submissions, scheduled runs, reports and lost nodes to the ledger. */
final class JobIntake implements Intake {
    private static final Logger LOG = LoggerFactory.getLogger(JobIntake.class);

    /**
     * The next transaction is put off by 1 ms for this many attempts that wait on nodes. While the nodes have that much
     * work in hand, fewer and larger transactions delay nothing and cost less.
     */
    private static final int ATTEMPTS_PER_LINGER_MS = 100;

    private static final long MAX_LINGER_MS = 20;

    private final Ledger ledger;
    private final Scheduler scheduler;
    private final Attempts attempts;
    private final WorkSource work;
    private final Membership membership;
    private final long termBeganAt;
    private final Positions positions;
    private final Optional<FeedIntake> feeds;
    private final ScheduleIntake schedules;

    /** By incarnation, where the reports topic ended when that incarnation was found to be lost. */
    private final Map<String, Watermark> lastReports = new HashMap<>();

    /** The membership's revision, which moves with every beacon, when stopping attempts were last reviewed. */
    private long reviewedRevision = -1;

    JobIntake(
            Ledger ledger,
            Scheduler scheduler,
            JobSteps steps,
            Membership membership,
            Positions positions,
            FeedIntake feeds,
            ScheduleIntake schedules,
            long termBeganAt) {
        this.ledger = ledger;
        this.scheduler = scheduler;
        attempts = ledger.attempts();

        this.membership = membership;
        this.positions = positions;
        this.termBeganAt = termBeganAt;
        this.feeds = Optional.of(feeds);
        this.schedules = schedules;
        work = new SourcesInTurn(steps, feeds.direct()::steps);
    }

    /** Throws {@link IllegalArgumentException} if the job's id is taken. */
    static void submit(Ledger ledger, Job job) {
        if (ledger.submit(job) == Ledger.Admission.CONFLICT) {
            throw new IllegalArgumentException(
                    "job " + Text.quote(job.getId()) + ": field 'id' is taken by a job with other content");
        }
    }

    @Override
    public List<Input> inputs() {
        return List.of(Input.REPORTS, Input.JOBS);
    }

    @Override
    public void onRecord(SpecificRecord record, long timestampMs) {
        if (record instanceof Report report) {
            ledger.onReport(report, timestampMs);
        } else if (record instanceof Job job) {
            submit(ledger, job);
        }
    }

    @Override
    public WorkSource work() {
        return work;
    }

    @Override
    public boolean wants(Input input) {
        return input != Input.JOBS || !ledger.isFull();
    }

    @Override
    public Optional<FeedIntake> feeds() {
        return feeds;
    }

    @Override
    public void cancel(String job, Optional<String> user) {
        ledger.cancel(job, user);
    }

    @Override
    public void schedule(Request request) {
        schedules.obey(request);
    }

    @Override
    public long lingerMs() {
        return Math.min(MAX_LINGER_MS, attempts.onNodes().assigned() / ATTEMPTS_PER_LINGER_MS);
    }

    @Override
    public void tick() {
        takeBackFromGoneNodes();
        reviewStoppingAttempts();
        ledger.tick();
        schedules.tick();
        scheduler.tick();
    }

    private void reviewStoppingAttempts() {
        if (ledger.stopping().isEmpty() || membership.revision() == reviewedRevision) {
            return;
        }
        reviewedRevision = membership.revision();
        Set<String> confirming = membership.responsive().stream()
                .filter(member ->
                        member.executor().filter(ExecutorInfo::getPipelines).isPresent())
                .map(Member::incarnation)
                .collect(toSet());
        ledger.stopping().review(incarnation -> {
            if (membership.isGone(incarnation, termBeganAt)) {
                return Stopping.Node.LOST;
            }
            // A node that has not been heard lately is waited for until it is heard again, or lost.
            return confirming.contains(incarnation) || !membership.isResponsive(incarnation)
                    ? Stopping.Node.CONFIRMS
                    : Stopping.Node.SILENT;
        });
    }

    /**
     * Even a node that has left in good order may have attempts, which were assigned before the gateway knew that it
     * was stopping.
     */
    private void takeBackFromGoneNodes() {
        List<String> gone = new ArrayList<>(attempts.onNodes().incarnations());
        gone.removeIf(incarnation -> !membership.isGone(incarnation, termBeganAt));
        for (String incarnation : List.copyOf(lastReports.keySet())) {
            if (!gone.contains(incarnation)) {
                requireNonNull(lastReports.remove(incarnation)).withdraw();
            }
        }
        for (String incarnation : gone) {
            // The node's last reports may still be unread. Wait for them, so that finished tasks do not run again.
            if (lastReports
                    .computeIfAbsent(incarnation, unused -> positions.watermark(Input.REPORTS.topic()))
                    .isReached()) {
                lastReports.remove(incarnation);
                takeBackFrom(incarnation);
            }
        }
    }

    private void takeBackFrom(String incarnation) {
        List<Task> tasks = attempts.onNodes().on(incarnation).all();
        boolean lapsed = membership.isLost(incarnation, termBeganAt);
        if (!tasks.isEmpty()) {
            String node = Text.quote(tasks.get(0).node());
            String count = Plurals.count(tasks.size(), "attempt");
            if (lapsed) {
                LOG.warn("The lease of node {} has lapsed; taking back its {}", node, count);
            } else {
                LOG.info("Node {} has left; taking back its {}", node, count);
            }
        }
        attempts.onNodeLost(incarnation, lapsed ? membership.leaseMs() : 0);
    }

    /**
     * Asks each node to confirm that it still has its attempts. A node that does not support recalls cannot confirm
     * either, so its attempts are taken back as if it were lost.
     */
    @Override
    public void audit() {
        Set<String> withoutRecalls = membership.responsive().stream()
                .filter(member -> member.executor()
                        .filter(executor -> !executor.getRecalls())
                        .isPresent())
                .map(Member::incarnation)
                .collect(toSet());
        for (String incarnation : attempts.onNodes().incarnations()) {
            if (withoutRecalls.contains(incarnation)) {
                attempts.onNodeLost(incarnation, 0);
            } else {
                attempts.onNodes().on(incarnation).all().forEach(attempts::confirm);
            }
        }
    }

    @Override
    public void complete(Checkpoint checkpoint) {
        ledger.complete(checkpoint);
    }
}
