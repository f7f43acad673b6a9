package io.evenkeel.internal.gateway.step;

import io.evenkeel.internal.gateway.members.Member;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.schemas.Allocation;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A step whose allocations the gateway is collecting. */
final class OpenStep {
    private final StepRecord opening;
    private final List<Member> members;
    private final long openedAt;
    private final Map<String, Member> unfinished = new LinkedHashMap<>();
    private final Map<String, Allocation> allocations = new HashMap<>();

    OpenStep(StepRecord opening, List<Member> members, long now) {
        this.opening = opening;
        this.members = members;
        openedAt = now;
        members.forEach(member -> unfinished.put(member.id(), member));
    }

    long number() {
        return opening.getStep();
    }

    List<Member> members() {
        return members;
    }

    long age(long now) {
        return now - openedAt;
    }

    /** The members that have not published yet. */
    Collection<Member> unfinished() {
        return unfinished.values();
    }

    void add(Allocation allocation) {
        if (unfinished.remove(allocation.getNode()) != null) {
            allocations.put(allocation.getNode(), allocation);
        }
    }

    /** By node. */
    Map<String, Allocation> allocations() {
        return allocations;
    }

    /** The record of how it ended: agreed, unless there is a reason why not. */
    StepRecord outcome(@Nullable String reason, long now) {
        StepRecord.Builder record = StepRecord.newBuilder(opening)
                .setState(reason == null ? StepState.AGREED : StepState.ABANDONED)
                .setReason(reason)
                .setDurationMs(age(now))
                .setFinished(allocations.size())
                .setAllocated(allocations.values().stream()
                        .mapToLong(Allocation::getWorkload)
                        .sum());
        allocations.values().stream()
                .findFirst()
                .ifPresent(any -> record.setLevel(any.getLevel())
                        .setResolution(any.getResolution())
                        .setRounds(any.getRounds())
                        .setPasses(any.getPasses()));
        return record.build();
    }
}
