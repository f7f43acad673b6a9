package io.evenkeel.internal.executor.handlers;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.JobHandler;
import java.util.Optional;

/**
 * A handler of the node's own, which runs its attempts outside the JVM. It is thread-safe, and only {@link #run},
 * {@link #vacate} and {@link #close} may block.
 */
public interface NodeHandler extends AutoCloseable {

    /** It is called as {@link JobHandler#handle} is. */
    Ending run(Attempt attempt) throws InterruptedException;

    /** Why it can take no attempts just now. */
    default Optional<String> outage() {
        return Optional.empty();
    }

    /**
     * Frees the devices that another handler is about to use for this attempt. It returns once no process of this
     * handler conflicts with the attempt.
     */
    default void vacate(Attempt attempt) {}

    @Override
    default void close() {}
}
