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
     * Returns the load over the coming horizon. It includes the {@code promised} work whose assignments have not
     * reached the server yet. If {@code movable}, waiting work is left out, because the step counts it among the
     * arrivals.
     */
    Load load(Duration horizon, List<Promise> promised, boolean movable);

    /** The part of the occupied work in {@link #load} that is not the pool's jobs. */
    default long outside(Duration horizon) {
        return 0;
    }

    /**
     * The load of the threads that serve only this direct feed, or empty if the feed uses the server's shared cores.
     */
    default Optional<Load> loadOf(String feed, Duration horizon) {
        return Optional.empty();
    }

    /** The work of this direct feed that waits on it, which it brings to a step as its arrivals. */
    default long backlog(String feed, Duration horizon) {
        return 0;
    }

    /** Receives the gateway's grant, which says which slots of a direct feed this server is to hold. */
    default void onGrant(Grant grant) {}

    /** Present while the server takes jobs. */
    default Optional<ExecutorInfo> executor() {
        return Optional.empty();
    }

    /**
     * Why the server has been unable to take orders or to report for some time, if it has. The gateway then lets the
     * node's lease lapse.
     */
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
