package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.schemas.Allocation;
import java.util.List;
import java.util.Map;

/** A source of work for steps. It says what work a step should share out, and acts on the result. */
public interface WorkSource {
    /** Whether a step would be of use now. If not, none is opened unless an operator asks. */
    boolean hasWork(List<Member> members);

    /** Those of the members that are to take part in the step that it has just asked for. */
    default List<Member> invited(List<Member> members) {
        return members;
    }

    /** Returns what the step tells each member. The offered work must add up to at most {@code limit}. */
    Offer offer(List<Member> members, long limit);

    /** A node's allocation for the newest step. It may come after the step was abandoned, and comes at most once. */
    default void onAllocation(Allocation allocation) {}

    /**
     * Every node of the newest step has published. Returns the number of attempts or moved slots to record with it.
     *
     * @param members as they are now, which may not be as they were in the step
     */
    default int onAgreed(long step, List<Member> members, Map<String, Allocation> allocations) {
        return 0;
    }

    /** Adds to the record of the step what has come of it. */
    default void complete(StepRecord agreed) {}
}
