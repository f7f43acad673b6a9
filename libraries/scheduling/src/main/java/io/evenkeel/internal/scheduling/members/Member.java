package io.evenkeel.internal.scheduling.members;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Usage;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * An incarnation of a node, as its last heartbeat described it.
 *
 * @param executor present while the node takes jobs
 * @param fault why it cannot take orders or report, if it says so
 * @param drained whether an operator has said that it is to get no new work
 * @param version its release; empty for those before 0.3.0
 */
public record Member(
        String id,
        String incarnation,
        long capacityPerSecond,
        Optional<ExecutorInfo> executor,
        Usage usage,
        Optional<String> fault,
        boolean drained,
        String version) {
    /** Makes a member that has no fault and no version. */
    public Member(
            String id,
            String incarnation,
            long capacityPerSecond,
            Optional<ExecutorInfo> executor,
            Usage usage,
            boolean drained) {
        this(id, incarnation, capacityPerSecond, executor, usage, Optional.empty(), drained, "");
    }

    static Member of(Heartbeat heartbeat) {
        return new Member(
                heartbeat.getNode(),
                heartbeat.getIncarnation(),
                Math.max(0, heartbeat.getCapacityPerSecond()),
                heartbeat.getExecutor().filter(executor -> executor.getCores() > 0 && executor.getSpeed() > 0),
                heartbeat.getUsage().orElseGet(Usage::new),
                heartbeat.getFault(),
                false,
                heartbeat.getVersion());
    }

    /**
     * Returns this member as updated by the heartbeat. An unchanged {@code executor} stays the same object, so that
     * comparing it is cheap.
     */
    Member after(Heartbeat heartbeat) {
        Member next = of(heartbeat);
        return new Member(
                id,
                incarnation,
                next.capacityPerSecond,
                executor.equals(next.executor) ? executor : next.executor,
                next.usage,
                next.fault,
                drained,
                version);
    }

    /**
     * The cores that the node's attempts use. For an older node, which does not report this, it is {@code min(attempts,
     * cores)}.
     */
    public int coresInUse() {
        return usage.getCores() >= 0
                ? usage.getCores()
                : Math.min(
                        usage.getAttempts(),
                        executor.map(ExecutorInfo::getCores).orElse(0));
    }

    /** The members, with those that have these ids marked as drained. */
    public static List<Member> marking(List<Member> members, Set<String> drained) {
        return drained.isEmpty()
                ? members
                : members.stream()
                        .map(member -> new Member(
                                member.id,
                                member.incarnation,
                                member.capacityPerSecond,
                                member.executor,
                                member.usage,
                                member.fault,
                                drained.contains(member.id),
                                member.version))
                        .toList();
    }
}
