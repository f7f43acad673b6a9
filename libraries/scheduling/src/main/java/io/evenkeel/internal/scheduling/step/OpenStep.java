package io.evenkeel.internal.scheduling.step;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Stall;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Allocation;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A step whose allocations the gateway is collecting. */
final class OpenStep {
    /**
     * The most extra time that the gateway allows before it gives up on a stall. Nodes start their timers when they
     * read their arrivals, a little after the gateway starts its own, and their reports take time to arrive.
     */
    private static final long MAX_GRACE_MS = 500;

    /** A check may go through every member, which is too slow for each turn of a large pool's gateway. */
    private static final long CHECK_PERIOD_MS = 50;

    private static final int NAMES_SHOWN = 5;

    /** Why a step cannot finish, and whose fault that is. */
    record Failure(String reason, List<Member> culprits, boolean stalled) {}

    /**
     * How long a round may last.
     *
     * @param noticeMs until a node says whom it is waiting for
     * @param stallMs until the step is abandoned
     */
    record Patience(long noticeMs, long stallMs) {}

    private final StepRecord opening;
    private final List<Member> members;
    private final long openedAt;
    private final Map<String, Integer> ranksByIncarnation = new HashMap<>();
    private final Map<String, Member> unfinished = new LinkedHashMap<>();
    private final Map<String, Allocation> allocations = new HashMap<>();
    private final Stalls stalls = new Stalls();
    private final Patience patience;

    /** The members that other members have had to wait for. */
    private final Set<Member> late = new HashSet<>();

    /** Whether the present stall has been put down to anybody yet. */
    private boolean blamed;

    private @Nullable Failure givenUp;
    private long lastAllocationAt;
    private long nextCheckAt;
    private long checkedRevision;

    OpenStep(StepRecord opening, List<Member> members, Patience patience, long now) {
        this.opening = opening;
        this.patience = patience;
        this.members = members;
        openedAt = now;
        nextCheckAt = now + CHECK_PERIOD_MS;
        for (Member member : members) {
            ranksByIncarnation.put(member.incarnation(), unfinished.size());
            unfinished.put(member.id(), member);
        }
    }

    long number() {
        return opening.getStep();
    }

    List<Member> members() {
        return members;
    }

    Patience patience() {
        return patience;
    }

    Set<Member> late() {
        return late;
    }

    boolean isComplete() {
        return unfinished.isEmpty();
    }

    /** The allocations so far, by node id. */
    Map<String, Allocation> allocations() {
        return allocations;
    }

    void add(Allocation allocation, long now) {
        Member member = unfinished.get(allocation.getNode());
        if (member != null) {
            updateStall(requireNonNull(ranksByIncarnation.get(member.incarnation())), Optional.empty(), now);
            if (!allocations.isEmpty() && now - lastAllocationAt >= patience.noticeMs()) {
                late.addAll(unfinished.values());
            }
            unfinished.remove(member.id());
            allocations.put(member.id(), allocation);
            lastAllocationAt = now;
        }
    }

    void onHeartbeat(Heartbeat heartbeat, long now) {
        if (stalls.isEmpty()
                && heartbeat.getStall().isEmpty()
                && heartbeat.getTrouble().isEmpty()) {
            return;
        }
        Integer rank = ranksByIncarnation.get(heartbeat.getIncarnation());
        if (rank == null || isFinished(rank)) {
            return;
        }
        updateStall(
                rank,
                heartbeat
                        .getStall()
                        .filter(stall -> stall.getStep() == number()
                                && stall.getWaitingFor().stream()
                                        .allMatch(other -> other >= 0 && other < members.size())),
                now);
        heartbeat
                .getTrouble()
                .filter(trouble -> trouble.getStep() == number() && givenUp == null)
                .ifPresent(trouble -> givenUp = new Failure(
                        "node %s gave up: %s"
                                .formatted(Text.quote(heartbeat.getNode()), Text.printable(trouble.getReason())),
                        List.of(members.get(rank)),
                        false));
    }

    /** Returns why the step must be abandoned, or empty if it can still finish. */
    Optional<Failure> failure(Membership membership, Duration timeout, long now) {
        if (givenUp != null) {
            return Optional.of(givenUp);
        }
        if (now < nextCheckAt) {
            return Optional.empty();
        }
        nextCheckAt = now + CHECK_PERIOD_MS;
        if (membership.revision() != checkedRevision) {
            checkedRevision = membership.revision();
            List<Member> gone = unfinished.values().stream()
                    .filter(member -> !membership.isResponsive(member.incarnation()))
                    .toList();
            if (!gone.isEmpty()) {
                return Optional.of(new Failure(names(gone) + " left or fell silent", List.of(), false));
            }
        }
        long stallMs = patience.stallMs();
        long graceMs = Math.min(MAX_GRACE_MS, stallMs / 3);
        if (stalls.haveLasted(stallMs - patience.noticeMs() + graceMs, now)) {
            List<Member> culprits =
                    stalls.culprits(this::isFinished).stream().map(members::get).toList();
            return Optional.of(
                    new Failure("round " + stalls.round() + " was held up by " + names(culprits), culprits, true));
        }
        // All nodes stop in the same round, so none should publish long after the others.
        boolean straggling = !allocations.isEmpty() && now - lastAllocationAt >= stallMs + 2 * graceMs;
        if (straggling || now - openedAt >= timeout.toMillis() + 2 * MAX_GRACE_MS) {
            List<Member> missing = List.copyOf(unfinished.values());
            return Optional.of(
                    straggling
                            ? new Failure(names(missing) + " did not publish with the rest", missing, true)
                            : new Failure(
                                    "%d of %s had not finished after %s"
                                            .formatted(
                                                    missing.size(),
                                                    Plurals.count(members.size(), "node"),
                                                    Durations.format(timeout)),
                                    List.of(),
                                    false));
        }
        return Optional.empty();
    }

    /** The record of how it ended: agreed, unless there is a reason why not. */
    StepRecord outcome(@Nullable String reason, long now) {
        StepRecord.Builder record = StepRecord.newBuilder(opening)
                .setState(reason == null ? StepState.AGREED : StepState.ABANDONED)
                .setReason(reason)
                .setDurationMs(now - openedAt)
                .setFinished(allocations.size())
                .setAllocated(allocations.values().stream()
                        .mapToLong(Allocation::getWorkload)
                        .sum());
        if (opening.getFeed().isPresent()) {
            record.setArrivals(allocations.values().stream()
                    .mapToLong(Allocation::getArrivals)
                    .sum());
        }
        allocations.values().stream()
                .findFirst()
                .ifPresent(any -> record.setLevel(any.getLevel())
                        .setResolution(any.getResolution())
                        .setRounds(any.getRounds())
                        .setPasses(any.getPasses()));
        members.stream()
                .findFirst()
                .map(first -> allocations.get(first.id()))
                .ifPresent(first -> record.setVotes(first.getVotes()));
        return record.build();
    }

    /**
     * Records whether a node is stalled. The nodes that caused a stall are marked late when the first stalled node
     * moves on, because by then every waiting node has reported its stall.
     */
    private void updateStall(int rank, Optional<Stall> stall, long now) {
        if (stall.isEmpty() && stalls.has(rank) && !blamed) {
            stalls.culprits(this::isFinished).forEach(culprit -> late.add(members.get(culprit)));
            blamed = true;
        }
        stalls.update(rank, stall, now);
        blamed &= !stalls.isEmpty();
    }

    private boolean isFinished(int rank) {
        return !unfinished.containsKey(members.get(rank).id());
    }

    private static String names(List<Member> some) {
        return (some.size() == 1 ? "node " : "nodes ")
                + some.stream()
                        .limit(NAMES_SHOWN)
                        .map(member -> Text.quote(member.id()))
                        .collect(joining(", "))
                + (some.size() > NAMES_SHOWN ? " and " + (some.size() - NAMES_SHOWN) + " more" : "");
    }
}
