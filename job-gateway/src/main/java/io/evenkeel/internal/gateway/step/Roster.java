package io.evenkeel.internal.gateway.step;

import io.evenkeel.internal.gateway.members.Member;
import io.evenkeel.internal.gateway.members.Membership;
import io.evenkeel.internal.gateway.state.Outbox;
import io.evenkeel.internal.gateway.state.PoolState;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Who is invited to steps, and who of them is to get no work. */
public final class Roster {
    private final Membership membership;
    private final Outbox outbox;
    private final Set<String> drained;

    public Roster(Membership membership, PoolState state, Outbox outbox) {
        this.membership = membership;
        this.outbox = outbox;
        drained = new HashSet<>(state.drained());
    }

    /** It holds for the id, and so through restarts of the node. */
    public void setDrained(String node, boolean isDrained) {
        if (isDrained ? drained.add(node) : drained.remove(node)) {
            outbox.putDrained(node, isDrained);
        }
    }

    Membership membership() {
        return membership;
    }

    /** In order of id. */
    List<Member> members() {
        return Member.marking(membership.responsive(), drained);
    }
}
