package io.evenkeel.internal.gateway.step;

import io.evenkeel.internal.gateway.members.Member;
import io.evenkeel.schemas.Allocation;
import java.util.List;

/** What a pool carries: it says what work a step should share out, and acts on the result. */
public interface WorkSource {
    /** Whether a step could do any good. Ticks without are skipped. */
    boolean hasWork(List<Member> members);

    /** The arrivals for each member, in their order, adding up to at most {@code limit}. */
    long[] offer(List<Member> members, long limit);

    /** A node's allocation for the newest step. It may come after the step was abandoned, and comes at most once. */
    void onAllocation(Allocation allocation);
}
