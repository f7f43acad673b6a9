package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Gives each job its <i>turn</i>, a number by which its queue orders jobs of equal priority. The turn is the start tag
 * of start-time fair queueing. Each feed is a flow, and all other jobs together are one more. Within a flow the turns
 * follow the order of arrival, and a flow that had nothing waiting joins at the front. The jobs of a batch share the
 * turn of the batch's first job.
 */
final class Turns {
    /** No topic has this name. */
    private static final String NO_FEED = "";

    private record OpenBatch(long turn, int jobs) {}

    private static final class Flows {
        final Map<String, Long> lastByFlow = new HashMap<>();
        final Map<String, OpenBatch> batches = new HashMap<>();
        long latest;
        int jobs;
    }

    private final Map<String, Flows> byQueue = new HashMap<>();

    /** Returns the new job's turn. {@code front} is the turn of the queue's next task, if one is ready. */
    long add(Job job, OptionalLong front) {
        Flows flows = byQueue.computeIfAbsent(job.getQueue(), unused -> new Flows());
        String flow = job.getRecord().map(FeedRecord::getTopic).orElse(NO_FEED);
        long turn = Math.max(flows.lastByFlow.getOrDefault(flow, 0L) + 1, front.orElse(flows.latest));
        flows.lastByFlow.put(flow, turn);
        flows.latest = Math.max(flows.latest, turn);
        flows.jobs++;
        return job.getBatch()
                .map(name -> flows.batches
                        .merge(name, new OpenBatch(turn, 1), (open, one) -> new OpenBatch(open.turn(), open.jobs() + 1))
                        .turn())
                .orElse(turn);
    }

    void remove(Job job) {
        Flows flows = requireNonNull(byQueue.get(job.getQueue()));
        job.getBatch()
                .ifPresent(name -> flows.batches.computeIfPresent(
                        name, (unused, open) -> open.jobs() == 1 ? null : new OpenBatch(open.turn(), open.jobs() - 1)));
        if (--flows.jobs == 0) {
            byQueue.remove(job.getQueue());
        }
    }
}
