package io.evenkeel.internal.scheduling.demand;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.step.Offer;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.DemandState;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Demand;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The demand that no allocation has covered yet.
 *
 * <p>Opening a step does not reduce the demand. Each allocation reduces it when it arrives. So demand that a step does
 * not cover, because the step failed or found no room, remains for the next step. Only the total is durable: where work
 * arrived changes how the rounds go, and not their result.
 */
public final class DemandBook implements WorkSource {
    /** Bounds the memory that misspelt node ids can take. Demand for further names is kept, and spread evenly. */
    private static final int MAX_NAMES = 1_000_000;

    private final Outbox outbox;
    private final long horizonMs;
    private final Map<String, Long> arrivedSinceLastStep = new HashMap<>();
    private long owed;
    private long offered;

    public DemandBook(DemandState saved, Outbox outbox, Duration horizon) {
        horizonMs = horizon.toMillis();
        this.outbox = outbox;
        owed = saved.getOwed();
        offered = saved.getOffered();
    }

    /** Throws {@link IllegalArgumentException} if the book cannot hold that much more. */
    public void add(Demand demand) {
        if (demand.getWork() > Long.MAX_VALUE - owed) {
            throw new IllegalArgumentException(
                    "the demand that is waiting would exceed the limit of " + Long.MAX_VALUE);
        }
        owed += demand.getWork();
        if (arrivedSinceLastStep.size() < MAX_NAMES || arrivedSinceLastStep.containsKey(demand.getNode())) {
            arrivedSinceLastStep.merge(demand.getNode(), demand.getWork(), Long::sum);
        }
        save();
    }

    @Override
    public boolean hasWork(List<Member> members) {
        return owed > 0;
    }

    /** Each member gets what arrived there; what was carried over, or came for an absent node, is spread evenly. */
    @Override
    public Offer offer(List<Member> members, long limit) {
        offered = Math.min(owed, limit);
        long[] work = new long[members.size()];
        long left = offered;
        for (int rank = 0; rank < work.length; rank++) {
            work[rank] = Math.min(
                    left, arrivedSinceLastStep.getOrDefault(members.get(rank).id(), 0L));
            left -= work[rank];
        }
        for (int rank = 0; rank < work.length; rank++) {
            work[rank] += left / work.length + (rank < left % work.length ? 1 : 0);
        }
        arrivedSinceLastStep.clear();
        save();
        return new Offer(
                horizonMs,
                IntStream.range(0, work.length)
                        .mapToObj(rank ->
                                new Offer.Part(work[rank], members.get(rank).drained(), false, List.of()))
                        .toList());
    }

    /**
     * Subtracts the node's workload from the demand, up to what the step offered. Workloads are rounded up, and the
     * excess must not cancel demand that arrived after the step opened.
     */
    @Override
    public void onAllocation(Allocation allocation) {
        long covered = Math.max(0, Math.min(offered, allocation.getWorkload()));
        offered -= covered;
        owed -= covered;
        save();
    }

    private void save() {
        outbox.put(new DemandState(owed, offered));
    }
}
