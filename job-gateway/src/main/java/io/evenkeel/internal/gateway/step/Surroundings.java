package io.evenkeel.internal.gateway.step;

import io.evenkeel.internal.messaging.Topic;
import java.util.Optional;

/** What the active gateway needs to ask of the world outside its state machine. */
public interface Surroundings {
    /** Empty while published allocations are still unread: they may cover work that would be offered again. */
    Optional<LogEnds> logEnds();

    /** Whether the gateway has been given every record that this input holds by now. */
    boolean hasReadAll(Topic<?> input);

    /** For display only. */
    long wallClock();
}
