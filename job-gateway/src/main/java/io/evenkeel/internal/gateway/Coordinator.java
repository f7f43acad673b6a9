package io.evenkeel.internal.gateway;

import io.evenkeel.internal.gateway.ledger.Ledger;
import io.evenkeel.internal.gateway.members.Membership;
import io.evenkeel.internal.gateway.placement.Scheduler;
import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.gateway.state.Outbox;
import io.evenkeel.internal.gateway.state.PoolClock;
import io.evenkeel.internal.gateway.state.PoolState;
import io.evenkeel.internal.gateway.state.Positions;
import io.evenkeel.internal.gateway.step.Roster;
import io.evenkeel.internal.gateway.step.Stepper;
import io.evenkeel.internal.gateway.step.Surroundings;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The active gateway for one term of office, as a state machine: records and the time in, transactions out. It starts
 * from committed state alone. If one of its transactions fails, or might have, it is thrown away with all that it knew.
 */
public final class Coordinator {
    /** Records that had no effect are checkpointed no more often than this. */
    private static final long IDLE_COMMIT_MS = 200;

    /** The most of the pool's clock that a change of gateway can lose. */
    private static final long CLOCK_COMMIT_MS = 60_000;

    private final GatewaySettings settings;
    private final Codecs codecs;
    private final Outbox outbox = new Outbox();
    private final Positions positions;
    private final PoolClock clock;
    private final Roster roster;
    private final Cargo cargo;
    private final Stepper stepper;

    private boolean moved = true;
    private long committedAt;

    public Coordinator(
            GatewaySettings settings,
            PoolState state,
            Membership membership,
            Codecs codecs,
            Surroundings surroundings,
            long now) {
        this.settings = settings;
        this.codecs = codecs;
        positions = Positions.of(state);
        clock = new PoolClock(state, surroundings::wallClock, now);
        roster = new Roster(membership, state, outbox);
        cargo = switch (settings.source()) {
            case DEMAND -> new DemandCargo(state, codecs, outbox);
            case JOBS -> {
                Ledger ledger = new Ledger(settings.jobs().limits(), state, outbox, clock);
                Scheduler scheduler =
                        new Scheduler(ledger, settings.jobs(), settings.steps().horizon(), clock);
                yield new JobCargo(
                        ledger, scheduler, incarnation -> membership.isLost(incarnation, now), codecs, surroundings);
            }
        };
        stepper = new Stepper(
                settings.steps(),
                roster,
                cargo.work(),
                surroundings,
                outbox,
                state.steps().findFirst(),
                now);
        committedAt = now - IDLE_COMMIT_MS;
    }

    /** The topics that it must be fed, each partition in order from {@link #nextOffset}. */
    public List<Topic<?>> inputs() {
        return Stream.concat(Stream.of(Topic.REQUESTS, Topic.ALLOCATIONS), cargo.inputs().stream())
                .toList();
    }

    /** False while it has no room for more of this input. What has been fetched already may still be fed. */
    public boolean wants(Topic<?> topic) {
        return cargo.wants(topic);
    }

    public long nextOffset(Topic<?> topic, int partition) {
        return positions.next(topic, partition);
    }

    /** Notes that nothing is left to feed below this offset. Transaction markers and retention leave such gaps. */
    public void skipTo(Topic<?> topic, int partition, long offset) {
        moved |= positions.advance(topic, partition, offset);
    }

    /** If the record cannot be decoded just now, this throws and has changed nothing. */
    public void onInput(Topic<?> topic, Input input, long now) {
        if (input.offset() < positions.next(topic, input.partition())) {
            return;
        }
        clock.advanceTo(now);
        if (topic.equals(Topic.ALLOCATIONS)) {
            input.read(Topic.ALLOCATIONS, codecs).ifPresent(allocation -> stepper.onAllocation(allocation, now));
        } else if (topic.equals(Topic.REQUESTS)) {
            input.read(Topic.REQUESTS, codecs).ifPresent(request -> obey(request, input));
        } else {
            try {
                cargo.onInput(topic, input);
            } catch (UnreadableRecordException | IllegalArgumentException e) {
                input.reject(String.valueOf(e.getMessage()), outbox);
            }
        }
        skipTo(topic, input.partition(), input.offset() + 1);
    }

    public void onHeartbeat(Heartbeat heartbeat, long now) {
        roster.refuseIfDuplicate(heartbeat);
        stepper.onHeartbeat(heartbeat, now);
    }

    /** Acts on the time, and returns what must now be committed, if anything. */
    public Optional<Outbox.Batch> tick(long now) {
        clock.advanceTo(now);
        cargo.tick();
        stepper.tick(now);
        if (outbox.isEmpty() && now - committedAt < (moved ? IDLE_COMMIT_MS : CLOCK_COMMIT_MS)) {
            return Optional.empty();
        }
        if (stepper.isClosing() && now - committedAt < IDLE_COMMIT_MS) {
            // A commit now would only delay reading the last allocations, after which there is one in any case.
            return Optional.empty();
        }
        moved = false;
        committedAt = now;
        outbox.put(new Checkpoint(settings.source().toString(), positions.toRecord(), clock.now(), cargo.sequence()));
        return Optional.of(outbox.drain());
    }

    private void obey(Request request, Input input) {
        switch (request.getKind()) {
            case STEP -> stepper.request();
            case CANCEL -> cargo.cancel(request.getSubject());
            case DRAIN -> roster.setDrained(request.getSubject(), true);
            case RESUME -> roster.setDrained(request.getSubject(), false);
            case UNKNOWN ->
                codecs.skip(Topic.REQUESTS, input.partition(), input.offset(), "an unknown kind of request");
        }
    }
}
