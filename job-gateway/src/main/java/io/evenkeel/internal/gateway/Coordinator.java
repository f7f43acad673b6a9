package io.evenkeel.internal.gateway;

import io.evenkeel.internal.gateway.demand.DemandBook;
import io.evenkeel.internal.gateway.demand.DemandReader;
import io.evenkeel.internal.gateway.members.Membership;
import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.gateway.state.Outbox;
import io.evenkeel.internal.gateway.state.PoolState;
import io.evenkeel.internal.gateway.state.Positions;
import io.evenkeel.internal.gateway.step.Stepper;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * The active gateway for one term of office, as a state machine: records and the time in, transactions out. It starts
 * from committed state alone. If one of its transactions fails, or might have, it is thrown away with all that it knew.
 */
public final class Coordinator {
    /** Records that had no effect are checkpointed no more often than this. */
    private static final long IDLE_COMMIT_MS = 200;

    private final GatewaySettings settings;
    private final Connection codecs;
    private final Outbox outbox = new Outbox();
    private final Positions positions;
    private final DemandBook demand;
    private final DemandReader demandReader;
    private final Stepper stepper;
    private boolean moved = true;
    private long committedAt;

    public Coordinator(
            GatewaySettings settings,
            PoolState state,
            Membership membership,
            Connection codecs,
            Stepper.Surroundings surroundings,
            long now) {
        this.settings = settings;
        this.codecs = codecs;
        positions = Positions.of(state);
        demand = new DemandBook(state.demand(), outbox);
        demandReader = new DemandReader(codecs.codec(Topic.DEMAND));
        stepper = new Stepper(
                settings.steps(),
                membership,
                demand,
                surroundings,
                outbox,
                state.steps().findFirst(),
                now);
        committedAt = now - IDLE_COMMIT_MS;
    }

    /** The topics that it must be fed, each partition in order from {@link #nextOffset}. */
    public List<Topic<?>> inputs() {
        return List.of(Topic.REQUESTS, Topic.ALLOCATIONS, Topic.DEMAND);
    }

    public long nextOffset(Topic<?> topic, int partition) {
        return positions.next(topic, partition);
    }

    /** Notes that nothing is left to feed below this offset. Transaction markers and retention leave such gaps. */
    public void skipTo(Topic<?> topic, int partition, long offset) {
        moved |= positions.advance(topic, partition, offset);
    }

    public void onInput(Topic<?> topic, Input input, long now) {
        if (!positions.advance(topic, input.partition(), input.offset() + 1)) {
            return;
        }
        moved = true;
        if (topic.equals(Topic.ALLOCATIONS)) {
            read(Topic.ALLOCATIONS, input).ifPresent(allocation -> stepper.onAllocation(allocation, now));
        } else if (topic.equals(Topic.REQUESTS)) {
            read(Topic.REQUESTS, input).ifPresent(this::obey);
        } else {
            try {
                demand.add(demandReader.read(input.value()));
            } catch (UnreadableRecordException | IllegalArgumentException e) {
                input.reject(String.valueOf(e.getMessage()), outbox);
            }
        }
    }

    public void onHeartbeat(Heartbeat heartbeat, long now) {
        heartbeat.getTrouble().ifPresent(trouble -> stepper.onTrouble(heartbeat.getNode(), trouble, now));
    }

    /** Acts on the time, and returns what must now be committed, if anything. */
    public Optional<Outbox.Batch> tick(long now) {
        stepper.tick(now);
        if (outbox.isEmpty() && !(moved && now - committedAt >= IDLE_COMMIT_MS)) {
            return Optional.empty();
        }
        moved = false;
        committedAt = now;
        outbox.put(new Checkpoint(settings.source().toString(), positions.toRecord()));
        return Optional.of(outbox.drain());
    }

    private void obey(Request request) {
        if (request.getKind() == RequestKind.STEP) {
            stepper.request();
        }
    }

    private <T extends SpecificRecord> Optional<T> read(Topic<T> topic, Input input) {
        return codecs.read(topic, input.partition(), input.offset(), input.value());
    }
}
