package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.Request;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/** How a pool's work comes in, as jobs or as bare demand, and becomes work for steps. */
sealed interface Intake permits JobIntake, DemandIntake {
    List<Input> inputs();

    /**
     * Takes a record of one of its inputs, with its timestamp. Throws {@link IllegalArgumentException} to refuse it.
     */
    void onRecord(SpecificRecord record, long timestampMs);

    WorkSource work();

    /** False while records of this input should be left in Kafka. */
    default boolean wants(Input input) {
        return true;
    }

    /** Empty if the pool can have no feeds. */
    default Optional<FeedIntake> feeds() {
        return Optional.empty();
    }

    /** Cancels the job. {@code user} is who asked for that, if known. */
    default void cancel(String job, Optional<String> user) {}

    /** Takes a request about a schedule. */
    default void schedule(Request request) {}

    default void tick() {}

    /** How long after one transaction the next may be put off, to make it larger. */
    default long lingerMs() {
        return 0;
    }

    /** Checks the attempts with their nodes again, because Kafka may have lost assignments or reports. */
    default void audit() {}

    /** Adds the counts that the next gateway carries on from. */
    default void complete(Checkpoint checkpoint) {}
}
