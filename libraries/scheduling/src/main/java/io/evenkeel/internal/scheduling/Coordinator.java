package io.evenkeel.internal.scheduling;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.demand.DemandBook;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.placement.JobSteps;
import io.evenkeel.internal.scheduling.placement.Scheduler;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.schedules.Schedules;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Journal;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.step.Roster;
import io.evenkeel.internal.scheduling.step.SlowNodes;
import io.evenkeel.internal.scheduling.step.StepTimings;
import io.evenkeel.internal.scheduling.step.Stepper;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.FeedRecord;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The logic of the active gateway, as a state machine that does no I/O. Its inputs are records, Kafka's answers to its
 * questions, and the time. Its outputs are transactions to commit and further questions. One instance lasts for one
 * term (from a gateway's election until it loses the role or a transaction fails), and starts from committed state
 * alone.
 *
 * <p>One transaction commits at a time. Meanwhile the coordinator goes on taking records, whose effects make up the
 * next transaction. It places work and checks its timers just before it hands a transaction over, so that those
 * decisions are fresh. If a transaction fails, or might have failed, the coordinator's owner discards the coordinator
 * and rolls the state's {@link Journal} back.
 */
public final class Coordinator {
    /** When only the read positions have changed, a checkpoint is committed no more often than this. */
    private static final long IDLE_COMMIT_MS = 200;

    /** An idle pool still commits this often, which bounds how far a failover can set the pool's clock back. */
    private static final long CLOCK_COMMIT_MS = 60_000;

    private final SchedulingSettings settings;

    private final PoolState state;
    private final StepTimings timings = new StepTimings();
    private final Outbox outbox;
    private final Positions positions;
    private final PoolClock clock;
    private final Couriers couriers;
    private final Roster roster;
    private final Queues queues;
    private final Intake intake;
    private final Stepper stepper;
    private final List<Input> inputs;

    private long sealedAt;
    private long now;
    private Outbox.@Nullable Batch committing;
    private long committingBytes;

    /** {@code layouts} describes the pool's own topics, by their names within the pool. */
    public Coordinator(
            SchedulingSettings settings,
            PoolState state,
            Membership membership,
            Function<String, TopicLayout> layouts,
            LossListener losses,
            LongSupplier wallClock,
            long now) {
        this.settings = settings;
        this.state = state;
        this.now = now;

        clock = new PoolClock(state, wallClock, now);
        outbox = new Outbox(state, settings.jobs().limits().budget().transaction());
        positions = new Positions(state, layouts, clock, losses);
        couriers = new Couriers(positions, outbox);
        SlowNodes slow = new SlowNodes(clock);
        roster = new Roster(membership, state, outbox, slow);
        queues = new Queues(state, settings.jobs()::weight, outbox);
        intake = switch (settings.source()) {
            case DEMAND ->
                new DemandIntake(
                        new DemandBook(state.demand(), outbox, settings.steps().horizon()));
            case JOBS -> jobIntake(slow, losses);
        };
        stepper = new Stepper(
                settings.steps(),
                roster,
                intake.work(),
                timings,
                positions,
                wallClock,
                outbox,
                state.steps().findFirst(),
                now);
        inputs = Stream.concat(Stream.of(Input.REQUESTS, Input.ALLOCATIONS), intake.inputs().stream())
                .toList();
        inputs.forEach(positions::follow);
        sealedAt = now - IDLE_COMMIT_MS;
    }

    /** The topics whose records the caller must pass in, each partition in order from its bookmark. */
    public List<Input> inputs() {
        return inputs;
    }

    /** Whether to read more of this input. False while the backlog or the next transaction has no room for it. */
    public boolean wants(Input input) {
        return input == Input.ALLOCATIONS || (!outbox.isFull() && intake.wants(input));
    }

    /** Whether to read more of this partition of a feed of jobs, as {@link #wants} says for other inputs. */
    public boolean wantsFeed(FeedRoom room, int partition) {
        return !outbox.isFull()
                && intake.feeds().filter(feeds -> feeds.wants(room, partition)).isPresent();
    }

    /**
     * The read positions, which commit together with the effects of the records. The caller advances them as it passes
     * records in, and answers their questions to Kafka.
     */
    public Positions positions() {
        return positions;
    }

    /**
     * Takes the current definition and layout of a direct feed or a feed of jobs. A feed of jobs is read from now on,
     * until its bookmark is closed. {@code start} applies only if the pool has never read the feed.
     */
    public void follow(FeedSpec feed, TopicLayout layout, Start start) {
        intake.feeds().ifPresent(feeds -> feeds.follow(feed, layout, start));
    }

    /** Empty if the pool can have no feeds. */
    public Optional<DirectFeeds> directFeeds() {
        return intake.feeds().map(FeedIntake::direct);
    }

    public Couriers couriers() {
        return couriers;
    }

    /** Takes a valid record of an input. It refuses a job or demand with an {@link IllegalArgumentException}. */
    public void onRecord(SpecificRecord record, long timestampMs, long now) {
        advanceTo(now);
        if (record instanceof Allocation allocation) {
            stepper.onAllocation(allocation, now);
        } else if (record instanceof Request request) {
            obey(request);
        } else {
            intake.onRecord(record, timestampMs);
        }
    }

    /**
     * Makes a job of a feed's record, or gives the record up at once if it has more than {@code maxBytes} or is not
     * valid.
     */
    public void onFeedRecord(FeedSpec feed, FeedRecord record, int leaderEpoch, long maxBytes, long now) {
        advanceTo(now);
        intake.feeds().orElseThrow().onRecord(feed, record, leaderEpoch, maxBytes);
    }

    /** Publishes a refused record as a dead letter, so that it does not block the records behind it. */
    public void onDeadLetter(DeadLetter letter) {
        outbox.publish(letter.getTopic(), letter);
    }

    public void onHeartbeat(Heartbeat heartbeat, long now) {
        if (heartbeat.getReport().isPresent()) {
            directFeeds().ifPresent(feeds -> feeds.onReport(heartbeat, now));
            return;
        }
        roster.refuseIfDuplicate(heartbeat);
        roster.noteFault(heartbeat);
        stepper.onHeartbeat(heartbeat, now);
    }

    /**
     * Does the work that is due, and returns the next transaction to commit, if there is one. It returns none while the
     * previous transaction is still committing.
     */
    public Optional<Outbox.Batch> tick(long now) {
        advanceTo(now);
        positions.tick();
        if (committing != null || (!outbox.isFull() && now - sealedAt < intake.lingerMs())) {
            return Optional.empty();
        }
        couriers.tick();
        if (positions.takeAudit()) {
            intake.audit();
        }
        intake.tick();
        directFeeds().ifPresent(feeds -> feeds.tick(roster::responsive, now));
        stepper.tick(now);
        if (outbox.isEmpty() && now - sealedAt < (positions.haveMoved() ? IDLE_COMMIT_MS : CLOCK_COMMIT_MS)) {
            return Optional.empty();
        }
        sealedAt = now;
        committingBytes = outbox.bytes();
        Checkpoint checkpoint = positions.toCheckpoint(settings.source().toString());
        intake.complete(checkpoint);
        outbox.put(checkpoint);
        directFeeds().ifPresent(DirectFeeds::seal);
        committing = outbox.drain();
        return Optional.of(committing);
    }

    /** The transaction that the last tick returned has committed, with its last ledger record at this offset. */
    public void onCommitted(long lastOffset, long now) {
        state.onCommitted(requireNonNull(committing), lastOffset);
        committing = null;
        outbox.onCommitted(committingBytes, now - sealedAt);
        timings.onCommitted(now - sealedAt);
    }

    private JobIntake jobIntake(SlowNodes slow, LossListener losses) {
        Membership membership = roster.membership();
        Ledger ledger = new Ledger(settings.jobs().limits(), state, outbox, clock);
        Scheduler scheduler = new Scheduler(
                ledger,
                queues,
                new Scheduler.Nodes(() -> roster.members(now), slow::isSlow),
                settings.jobs().placement(),
                settings.steps(),
                timings,
                clock,
                outbox::allowance);
        DirectFeeds direct = new DirectFeeds(
                state,
                positions,
                ledger.size(),
                new DirectFeeds.Context(
                        outbox,
                        membership,
                        ledger.feeds(),
                        (template, records, busyMs) ->
                                ledger.usage().addRecords(template, records, busyMs, clock.wall()),
                        losses,
                        settings.steps().horizon().toMillis(),
                        now,
                        () -> now));
        return new JobIntake(
                ledger,
                scheduler,
                new JobSteps(scheduler, ledger.attempts(), queues, slow, clock),
                membership,
                positions,
                new FeedIntake(ledger, positions, couriers, direct),
                new ScheduleIntake(
                        new Schedules(state, ledger, settings.jobs().limits(), outbox, clock), positions, clock),
                now);
    }

    private void advanceTo(long time) {
        now = time;
        clock.advanceTo(now);
    }

    private void obey(Request request) {
        switch (request.getKind()) {
            case STEP -> stepper.request();
            case CANCEL -> intake.cancel(request.getSubject(), request.getUser());
            case DRAIN -> roster.setDrained(request.getSubject(), true);
            case RESUME -> roster.setDrained(request.getSubject(), false);
            case QUEUE -> request.getQueue().ifPresent(queues::change);
            case DELIVERED, PAUSE_FEED, RESUME_FEED, SEEK_FEED, SKIP_RECORD ->
                intake.feeds().ifPresent(feeds -> feeds.obey(request));
            case SET_SCHEDULE, PAUSE_SCHEDULE, RESUME_SCHEDULE, RUN_SCHEDULE, DELETE_SCHEDULE ->
                intake.schedule(request);
            case UNKNOWN -> {}
        }
    }
}
