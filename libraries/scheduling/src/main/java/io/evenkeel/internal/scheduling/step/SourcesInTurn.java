package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.schemas.Allocation;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Lets several sources share the pool's steps. Each step is for one of them, and those that have work take turns. */
public final class SourcesInTurn implements WorkSource {
    private final WorkSource main;
    private final Supplier<Stream<WorkSource>> others;
    private WorkSource next;
    private WorkSource current;

    /** Combines the sources. A step that an operator asks for goes to {@code main}. */
    public SourcesInTurn(WorkSource main, Supplier<Stream<WorkSource>> others) {
        this.main = main;
        this.others = others;
        next = main;
        current = main;
    }

    @Override
    public boolean hasWork(List<Member> members) {
        List<WorkSource> all = Stream.concat(Stream.of(main), others.get()).toList();
        int first = all.indexOf(current) + 1;
        for (int index = first; index < first + all.size(); index++) {
            next = all.get(index % all.size());
            if (next.hasWork(members)) {
                return true;
            }
        }
        next = main;
        return false;
    }

    @Override
    public List<Member> invited(List<Member> members) {
        return next.invited(members);
    }

    @Override
    public Offer offer(List<Member> members, long limit) {
        current = next;
        next = main;
        return current.offer(members, limit);
    }

    @Override
    public void onAllocation(Allocation allocation) {
        current.onAllocation(allocation);
    }

    @Override
    public int onAgreed(long step, List<Member> members, Map<String, Allocation> allocations) {
        return current.onAgreed(step, members, allocations);
    }

    @Override
    public void complete(StepRecord agreed) {
        current.complete(agreed);
    }
}
