package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.text.Text;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Who is invited to steps, and who of them is to get no work. */
public final class Roster {
    private static final Logger LOG = LoggerFactory.getLogger(Roster.class);

    private static final long MAX_BACKOFF_MS = 120_000;

    private record Suspension(long since, long lengthMs) {}

    private final Membership membership;
    private final Outbox outbox;
    private final Set<String> drained;
    private final SlowNodes slow;

    /** The incarnations that are reporting a fault. */
    private final Set<String> faulty = new HashSet<>();

    /**
     * The suspensions, by incarnation. An expired entry is kept until the node has finished a step, so that a repeated
     * suspension is longer.
     */
    private final Map<String, Suspension> suspensions = new HashMap<>();

    public Roster(Membership membership, PoolState state, Outbox outbox, SlowNodes slow) {
        this.membership = membership;
        this.slow = slow;
        this.outbox = outbox;
        drained = state.drained();
    }

    /** Drains or resumes a node. The setting belongs to the node's id, and so survives restarts of the node. */
    public void setDrained(String node, boolean isDrained) {
        if (isDrained != drained.contains(node)) {
            outbox.putDrained(node, isDrained);
            // An older node would take the notice for a refusal, and stop.
            membership.responsive().stream()
                    .filter(member ->
                            member.id().equals(node) && !member.version().isEmpty())
                    .forEach(member ->
                            outbox.publish(node, new Notice(node, member.incarnation(), "", null, isDrained)));
        }
    }

    /** Answers each heartbeat of a process whose id another live process holds. */
    public void refuseIfDuplicate(Heartbeat heartbeat) {
        if (membership.isDuplicate(heartbeat.getIncarnation())) {
            LOG.warn("Refusing a second process with the id {}", Text.quote(heartbeat.getNode()));
            outbox.publish(
                    heartbeat.getNode(),
                    new Notice(
                            heartbeat.getNode(),
                            heartbeat.getIncarnation(),
                            "another live process has that id",
                            null,
                            null));
        }
    }

    /** Logs once when a node begins to report a fault, and once when it stops. */
    public void noteFault(Heartbeat heartbeat) {
        String fault = heartbeat.getFault().orElse(null);
        if (fault != null && faulty.add(heartbeat.getIncarnation())) {
            LOG.warn("Node {} takes no jobs: {}", Text.quote(heartbeat.getNode()), Text.printable(fault));
        } else if (fault == null && faulty.remove(heartbeat.getIncarnation())) {
            LOG.info("Node {} is in order again", Text.quote(heartbeat.getNode()));
        }
    }

    /** The nodes that are heard from, whether they are invited to steps or not. */
    public List<Member> responsive() {
        return Member.marking(membership.responsive(), drained);
    }

    public Membership membership() {
        return membership;
    }

    /**
     * Returns the responsive nodes that are not suspended, in order of id. If all are suspended it returns them all,
     * since there is no other node to protect.
     */
    public List<Member> members(long now) {
        List<Member> all = responsive();
        List<Member> invited =
                all.stream().filter(member -> !isSuspended(member, now)).toList();
        return invited.isEmpty() ? all : invited;
    }

    /**
     * Leaves a node that made a step fail out of the next steps. The first suspension lasts {@code 2 × stallMs}, and
     * each further one twice as long as the last, up to a limit. In any case it lasts until the node is heard from.
     */
    void suspend(Member member, long stallMs, long now) {
        Suspension last = suspensions.get(member.incarnation());
        long length = Math.min(MAX_BACKOFF_MS, 2 * (last == null ? stallMs : last.lengthMs()));
        suspensions.put(member.incarnation(), new Suspension(now, length));
    }

    void onAgreed(List<Member> members, Set<Member> late) {
        slow.onAgreed(members, late, membership::isResponsive);
        members.forEach(member -> suspensions.remove(member.incarnation()));
        faulty.removeIf(incarnation -> !membership.isResponsive(incarnation));
        suspensions.keySet().removeIf(incarnation -> membership.isLost(incarnation, Long.MIN_VALUE));
    }

    private boolean isSuspended(Member member, long now) {
        Suspension suspension = suspensions.get(member.incarnation());
        return suspension != null
                && (now < suspension.since() + suspension.lengthMs()
                        || !membership.heardSince(member.incarnation(), suspension.since()));
    }
}
