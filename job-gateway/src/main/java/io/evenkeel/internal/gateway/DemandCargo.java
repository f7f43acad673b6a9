package io.evenkeel.internal.gateway;

import io.evenkeel.internal.gateway.demand.DemandBook;
import io.evenkeel.internal.gateway.demand.DemandReader;
import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.gateway.state.Outbox;
import io.evenkeel.internal.gateway.state.PoolState;
import io.evenkeel.internal.gateway.step.WorkSource;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import java.util.List;

/** Bare demand, for platforms that keep their own jobs. */
final class DemandCargo implements Cargo {
    private final DemandBook book;
    private final DemandReader reader;

    DemandCargo(PoolState state, Codecs codecs, Outbox outbox) {
        book = new DemandBook(state.demand(), outbox);
        reader = new DemandReader(codecs.codec(Topic.DEMAND));
    }

    @Override
    public List<Topic<?>> inputs() {
        return List.of(Topic.DEMAND);
    }

    @Override
    public void onInput(Topic<?> topic, Input input) throws UnreadableRecordException {
        book.add(reader.read(input.framed()));
    }

    @Override
    public WorkSource work() {
        return book;
    }
}
