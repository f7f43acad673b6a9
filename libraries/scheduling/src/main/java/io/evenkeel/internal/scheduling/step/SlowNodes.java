package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.text.Text;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The nodes that answer, but keep holding steps up. A node gains two strikes for each step that it delays, loses one
 * for each other step, and is slow once it has eight. So an occasional pause does not make a node slow. A slow node is
 * the last to be given work. It is left out of the jobs' steps, for twice as long each time, until it is prompt again.
 */
public final class SlowNodes {
    private static final Logger LOG = LoggerFactory.getLogger(SlowNodes.class);
    private static final int DELAY = 2;
    private static final int LIMIT = 8;
    private static final long FIRST_ABSENCE_MS = 2000;
    private static final long MAX_ABSENCE_MS = 120_000;

    private static final class Conduct {
        int strikes;

        /** How long the node was last left out of steps; 0 until it has been found slow. */
        long absenceMs;

        long absentUntil;
    }

    private final Map<String, Conduct> byIncarnation = new HashMap<>();
    private final PoolClock clock;

    public SlowNodes(PoolClock clock) {
        this.clock = clock;
    }

    public boolean isSlow(String incarnation) {
        Conduct node = byIncarnation.get(incarnation);
        return node != null && node.absenceMs > 0;
    }

    public boolean isLeftOut(String incarnation) {
        Conduct node = byIncarnation.get(incarnation);
        return node != null && clock.now() < node.absentUntil;
    }

    /**
     * Whether any of these members has strikes, so that a few more steps would either clear it or show that it is slow.
     */
    public boolean anyInDoubt(List<Member> members) {
        return !byIncarnation.isEmpty()
                && members.stream().anyMatch(member -> byIncarnation.containsKey(member.incarnation()));
    }

    /** If most of the members were late, the pool is slow and no node is to blame. */
    void onAgreed(List<Member> members, Set<Member> late, Predicate<String> isLive) {
        for (Member member : members) {
            if (late.contains(member) && 2 * late.size() <= members.size()) {
                strike(member);
            } else {
                byIncarnation.computeIfPresent(
                        member.incarnation(), (unused, node) -> --node.strikes == 0 ? null : node);
            }
        }
        byIncarnation.keySet().removeIf(isLive.negate());
    }

    private void strike(Member member) {
        Conduct node = byIncarnation.computeIfAbsent(member.incarnation(), unused -> new Conduct());
        node.strikes = Math.min(LIMIT, node.strikes + DELAY);
        if (node.strikes == LIMIT && clock.now() >= node.absentUntil) {
            if (node.absenceMs == 0) {
                LOG.warn(
                        "Node {} keeps holding steps up, and is the last to be given jobs until it is prompt again",
                        Text.quote(member.id()));
            }
            node.absenceMs = Math.min(MAX_ABSENCE_MS, Math.max(FIRST_ABSENCE_MS, 2 * node.absenceMs));
            node.absentUntil = clock.now() + node.absenceMs;
        }
    }
}
