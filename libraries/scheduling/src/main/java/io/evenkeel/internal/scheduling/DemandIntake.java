package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.scheduling.demand.DemandBook;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.schemas.Demand;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** The intake of a demand pool, which is told only amounts of work, by a platform that keeps its own jobs. */
record DemandIntake(DemandBook work) implements Intake {
    @Override
    public List<Input> inputs() {
        return List.of(Input.DEMAND);
    }

    @Override
    public void onRecord(SpecificRecord record, long timestampMs) {
        work.add((Demand) record);
    }
}
