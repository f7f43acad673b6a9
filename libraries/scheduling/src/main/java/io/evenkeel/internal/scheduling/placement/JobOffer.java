package io.evenkeel.internal.scheduling.placement;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.ledger.Backlog;
import io.evenkeel.internal.scheduling.ledger.OnNodes;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.step.Offer;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Adds up the work that each member of a step brings to it as its arrivals. */
final class JobOffer {
    private final Snapshot snapshot;
    private final List<Member> members;
    private final Map<String, Integer> ranks = new HashMap<>();
    private final List<Bin> bins;
    private final Map<Bin, Long> waiting = new HashMap<>();
    private final long[] work;
    private long left;

    /** The work adds up to at most {@code limit}. */
    JobOffer(Snapshot snapshot, List<Member> members, long limit) {
        this.snapshot = snapshot;
        this.members = members;
        members.forEach(member -> ranks.put(member.id(), ranks.size()));
        bins = snapshot.bins().stream()
                .filter(bin -> ranks.containsKey(bin.host().id()))
                .toList();
        work = new long[members.size()];
        left = limit;
    }

    long capacity() {
        return bins.stream().mapToLong(bin -> bin.account().capacity()).sum();
    }

    /** The work of all the attempts that the node has. */
    long heldOn(Bin bin) {
        return bin.account().occupied() + bin.account().placed() + waitingOn(bin);
    }

    /** Counts the attempts that wait on each node as that node's arrivals, so that every step levels them again. */
    void addWaiting() {
        bins.forEach(bin -> add(rankOf(bin), waitingOn(bin)));
    }

    /**
     * Adds the backlog's work, but no more than could fill the pool, so that a step costs the same however long the
     * backlog is.
     */
    void addBacklog(Backlog backlog, Queues queues) {
        long wanted = capacity();
        int seen = 0;
        for (String queue : backlog.queues()) {
            boolean paused = queues.rules(queue).paused();
            for (Backlog.Walk walk = backlog.walk(queue);
                    !paused && !walk.isDone() && wanted > 0 && seen < Plan.MAX_SIZE;
                    seen++) {
                if (snapshot.eligible(walk.needs()).isEmpty()) {
                    walk.skipCohort();
                    continue;
                }
                Job job = walk.task().job();
                long amount = snapshot.work(walk.task());
                add(
                        job.getOrigin()
                                .map(ranks::get)
                                .orElseGet(() -> Math.floorMod(job.getId().hashCode(), work.length)),
                        amount);
                wanted -= amount;
                walk.advance();
            }
        }
    }

    /** Adds work that is expected but has not arrived, divided among the nodes by their capacity. */
    void addExpected(long total) {
        double share = Math.min(1, (double) total / capacity());
        bins.forEach(bin -> add(rankOf(bin), Math.round(share * bin.account().capacity())));
    }

    Offer toOffer(OnNodes onNodes) {
        return new Offer(
                snapshot.horizon().millis(),
                IntStream.range(0, work.length)
                        .mapToObj(rank -> part(rank, onNodes))
                        .toList());
    }

    private Offer.Part part(int rank, OnNodes onNodes) {
        Bin bin = snapshot.bin(members.get(rank).id());
        if (bin == null || snapshot.movesWork(bin.host())) {
            return new Offer.Part(work[rank], bin == null, bin != null, List.of());
        }
        Map<Long, Long> workByStep = new TreeMap<>();
        onNodes.on(members.get(rank).incarnation()).all().stream()
                .filter(task -> task.state() == JobState.ASSIGNED)
                .forEach(task -> workByStep.merge(task.step(), snapshot.work(task), Long::sum));
        return new Offer.Part(
                work[rank],
                false,
                false,
                workByStep.entrySet().stream()
                        .map(entry -> new Promise(entry.getKey(), entry.getValue()))
                        .toList());
    }

    private long waitingOn(Bin bin) {
        return waiting.computeIfAbsent(
                bin,
                unused -> Stream.concat(bin.waiting().stream(), bin.following().stream())
                        .mapToLong(snapshot::work)
                        .sum());
    }

    private int rankOf(Bin bin) {
        return requireNonNull(ranks.get(bin.host().id()));
    }

    private void add(int rank, long amount) {
        long taken = Math.min(left, amount);
        work[rank] += taken;
        left -= taken;
    }
}
