package io.evenkeel.internal.node;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.node.Load;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** What a node knows of the server that it speaks for. It is called on the node's thread, and must not block. */
public interface Server {
    /**
     * The load over the coming horizon, counting those of the promises that the server has not heard of yet. If waiting
     * work is {@code movable}, it is among the arrivals, and is left out here.
     */
    Load load(Duration horizon, List<Promise> promised, boolean movable);

    /** The part of that occupied work which is not the pool's jobs. */
    default long outside(Duration horizon) {
        return 0;
    }

    /**
     * The load of the threads that serve this direct feed alone, if it has such and does not use the server's cores.
     */
    default Optional<Load> loadOf(String feed, Duration horizon) {
        return Optional.empty();
    }

    /** The work of this direct feed that waits on it, which it brings to a step as its arrivals. */
    default long backlog(String feed, Duration horizon) {
        return 0;
    }

    /** Takes what the gateway wants of it for a direct feed. */
    default void onGrant(Grant grant) {}

    /** Present while the server takes jobs. */
    default Optional<ExecutorInfo> executor() {
        return Optional.empty();
    }

    /** Why it cannot take orders or report, if that has lasted. The gateway then lets its lease lapse. */
    default Optional<String> fault() {
        return Optional.empty();
    }

    /** The attempts that the server is running, or that wait on it. */
    default int attempts() {
        return 0;
    }

    /** The cores that its running attempts take. */
    default int coresInUse() {
        return attempts();
    }
}
