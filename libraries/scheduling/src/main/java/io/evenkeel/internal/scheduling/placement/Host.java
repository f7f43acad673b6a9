package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.placement.NodeView;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A member that takes jobs. */
record Host(String id, ExecutorInfo executor) implements NodeView {
    /** Empty if the member is drained, or has no executor that takes jobs. */
    static Optional<Host> of(Member member) {
        return member.drained() ? Optional.empty() : member.executor().map(executor -> new Host(member.id(), executor));
    }

    static List<Host> among(List<Member> members) {
        return members.stream().flatMap(member -> of(member).stream()).toList();
    }

    static long roomFor(Needs needs, Stream<Host> hosts) {
        return hosts.mapToLong(host -> host.timesFitting(needs)).sum();
    }
    /** How many such tasks it could run at once. */
    long timesFitting(Needs needs) {
        Space all = Space.of(executor);
        return Math.min(
                all.placesFor(needs.type()), all.timesFitting(needs.cores(), needs.memoryMb(), needs.resources()));
    }

    boolean hasGpus() {
        return executor.getResources().containsKey(Devices.GPU);
    }

    @Override
    public int cores() {
        return executor.getCores();
    }

    @Override
    public double speed() {
        return executor.getSpeed();
    }

    @Override
    public int memoryMb() {
        return executor.getMemoryMb();
    }

    @Override
    public Map<String, String> labels() {
        return Collections.unmodifiableMap(executor.getLabels());
    }
}
