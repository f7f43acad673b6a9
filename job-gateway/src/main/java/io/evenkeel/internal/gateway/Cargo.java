package io.evenkeel.internal.gateway;

import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.gateway.step.WorkSource;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import java.util.List;

/** What a pool carries, jobs or bare demand: the topics that it comes in on, and the work that it makes for steps. */
interface Cargo {
    List<Topic<?>> inputs();

    /** Throws {@link IllegalArgumentException} or {@link UnreadableRecordException} for a dead letter. */
    void onInput(Topic<?> topic, Input input) throws UnreadableRecordException;

    WorkSource work();

    /** False while records of this topic should be left in Kafka. */
    default boolean wants(Topic<?> topic) {
        return true;
    }

    default void cancel(String job) {}

    default void tick() {}

    /** The number of the newest job. */
    default long sequence() {
        return 0;
    }
}
