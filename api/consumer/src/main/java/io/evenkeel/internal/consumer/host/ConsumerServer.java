package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.node.Load;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Tells a node of its consumers. They take no jobs, and each feed is levelled by its own consumers alone. */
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
        // A pool that also has handlers invites its nodes to their feeds.
        if (grant.getHolder().isPresent()) {
            feeds.onGrant(grant);
        }
    }

    @Override
    public int attempts() {
        return feeds.running();
    }
}
