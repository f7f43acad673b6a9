package io.evenkeel.node;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.messaging.Pool;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One server's node, running in the background. It heartbeats, takes part in every step and publishes its allocation.
 * It keeps nothing durable, waits for a broker or topics that are not there yet, and reconnects by itself.
 */
public final class SchedulerNode implements AutoCloseable {
    private final NodeRunner runner;

    private SchedulerNode(NodeRunner runner) {
        this.runner = runner;
    }

    /** Starts the node and returns at once. The id must be unique in the pool. */
    public static SchedulerNode start(Pool pool, String id, LoadSource load) {
        return new SchedulerNode(NodeRunner.start(new Connection(pool), List.of(HostedNode.of(id, load))));
    }

    /** Completes when the node has stopped; exceptionally, if that was not through {@link #close}. */
    public CompletableFuture<Void> stopped() {
        return runner.ended();
    }

    /** Leaves the pool. */
    @Override
    public void close() {
        runner.close();
    }
}
