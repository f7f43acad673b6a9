package io.evenkeel.internal.scheduling.queues;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.schemas.JobState;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * A token bucket for each queue that has a rate. An attempt takes a token when it is assigned, but it may start much
 * later, together with others that have waited on nodes. So a queue's tokens and its waiting attempts together are kept
 * to one second of its rate, and that bounds any burst of starts. A new gateway gives each bucket one token. Not
 * thread-safe.
 */
public final class StartRates {
    /**
     * A bucket holds at most {@code 1 + rate × SAVED_MS} tokens (more if plans are further apart), so that starts on
     * idle nodes are evenly spread.
     */
    private static final long SAVED_MS = 100;

    private static final long AHEAD_MS = 1000;

    private static final class Bucket {
        double tokens = 1;
        long filledAt;
    }

    private final Queues queues;
    private final JobTable jobs;
    private final PoolClock clock;
    private final long intervalMs;
    private final Map<String, Bucket> buckets = new HashMap<>();

    /** {@code intervalMs} is the fixed time between plans, for which a bucket must save up, or else 0. */
    public StartRates(Queues queues, JobTable jobs, PoolClock clock, long intervalMs) {
        this.queues = queues;
        this.jobs = jobs;
        this.clock = clock;
        this.intervalMs = intervalMs;
    }

    /** The queue may be given an attempt, or a whole gang, while this is at least 1. Infinite if it has no rate. */
    public double tokens(String queue) {
        double perMs = queues.rules(queue).rate() / 1000;
        if (perMs == 0) {
            return Double.POSITIVE_INFINITY;
        }
        Bucket bucket = buckets.get(queue);
        if (bucket == null) {
            buckets.keySet().removeIf(other -> queues.rules(other).rate() == 0);
            bucket = new Bucket();
            bucket.filledAt = clock.now();
            buckets.put(queue, bucket);
        }
        int waiting = jobs.stages().getOrDefault(new JobTable.Stage(queue, JobState.ASSIGNED), 0);
        double most =
                1 + Math.min(perMs * Math.max(SAVED_MS, intervalMs), perMs * Math.max(AHEAD_MS, intervalMs) - waiting);
        // A gang can leave the bucket negative, and refilling pays that off. Waiting attempts lower the cap, but never
        // below 0.
        bucket.tokens = Math.min(Math.max(0, most), bucket.tokens + perMs * (clock.now() - bucket.filledAt));
        bucket.filledAt = clock.now();
        return bucket.tokens;
    }

    public void onAssigned(String queue) {
        Bucket bucket = buckets.get(queue);
        if (bucket != null && queues.rules(queue).rate() > 0) {
            bucket.tokens--;
        }
    }

    /** How soon the first of these queues that have a rate could have its next token. */
    public long nextTokenMs(Collection<String> waiting) {
        return !queues.anySet()
                ? Long.MAX_VALUE
                : waiting.stream()
                        .filter(queue -> queues.rules(queue).rate() > 0)
                        .mapToLong(queue -> (long) Math.ceil(Math.max(0, 1 - tokens(queue))
                                * 1000
                                / queues.rules(queue).rate()))
                        .min()
                        .orElse(Long.MAX_VALUE);
    }
}
