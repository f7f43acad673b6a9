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
     * Another handler is about to run this attempt, which has devices. Returns once nothing of this handler's is in its
     * way.
     */
    default void vacate(Attempt attempt) {}

    @Override
    default void close() {}
}
