package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.node.Load;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Gives a node the load of this process's consumers. Consumers take no jobs, and each feed is levelled among its own
 * consumers alone.
 */
record ConsumerServer(PollLoops loops, DirectExecutor feeds) implements Server {
    @Override
    public Load load(Duration horizon, List<Promise> promised, boolean movable) {
        long capacity = loops.mostCores() * horizon.toMillis();
        return new Load(capacity, Math.min(capacity, feeds.occupied(horizon)));
    }

    @Override
    public Optional<Load> loadOf(String feed, Duration horizon) {
        return Optional.of(loops.loadOf(feed, horizon.toMillis()));
    }

    @Override
    public long backlog(String feed, Duration horizon) {
        return feeds.backlog(feed, horizon);
    }

    @Override
    public void onGrant(Grant grant) {
        // A grant without a holder invites the node to a feed for handlers, which consumers cannot run.
        if (grant.getHolder().isPresent()) {
            feeds.onGrant(grant);
        }
    }

    @Override
    public int attempts() {
        return feeds.running();
    }
}
