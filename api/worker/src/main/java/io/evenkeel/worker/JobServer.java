package io.evenkeel.worker;

import io.evenkeel.internal.executor.JobExecutor;
import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.node.Load;
import io.evenkeel.node.LoadSource;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Computes a node's load from its two executors, of jobs and of direct feeds.
 *
 * @param base the capacity, and what is occupied by other things than jobs
 * @param machine measures all that the machine does, its jobs included
 */
record JobServer(JobExecutor jobs, DirectExecutor feeds, LoadSource base, Optional<LoadSource> machine)
        implements Server {
    @Override
    public Load load(Duration horizon, List<Promise> promised, boolean movable) {
        Load fixed = base.sample(horizon);
        long known = fixed.occupied() + jobs.occupied(horizon, promised, movable) + feeds.occupied(horizon);
        return new Load(fixed.capacity(), Math.max(known, Math.round(measured(horizon) * fixed.capacity())));
    }

    /** The occupied work that is not due to jobs. A job is assumed to keep all of its cores busy. */
    @Override
    public long outside(Duration horizon) {
        Load fixed = base.sample(horizon);
        long unexplained = Math.round((measured(horizon) - jobs.shareOfCores()) * fixed.capacity());
        return Math.max(unexplained, fixed.occupied() + feeds.occupied(horizon));
    }

    @Override
    public long backlog(String feed, Duration horizon) {
        return feeds.backlog(feed, horizon);
    }

    @Override
    public void onGrant(Grant grant) {
        feeds.onGrant(grant);
    }

    @Override
    public Optional<ExecutorInfo> executor() {
        return jobs.info();
    }

    @Override
    public Optional<String> fault() {
        return jobs.fault();
    }

    @Override
    public int attempts() {
        return jobs.running() + jobs.waiting() + feeds.running();
    }

    @Override
    public int coresInUse() {
        return jobs.coresInUse() + feeds.running();
    }

    /** The share of the machine that is busy. */
    private double measured(Duration horizon) {
        return machine.map(source -> source.sample(horizon))
                .map(load -> (double) load.occupied() / Math.max(1, load.capacity()))
                .orElse(0.0);
    }
}
