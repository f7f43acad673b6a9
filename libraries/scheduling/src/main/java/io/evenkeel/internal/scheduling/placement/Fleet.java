package io.evenkeel.internal.scheduling.placement;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.jobs.RecentJobs;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Needs;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The nodes that take jobs, with their standing workloads and a cache of which nodes fit which needs. Unlike a
 * {@link Snapshot}, it lasts from one plan to the next.
 */
final class Fleet {
    private static final int MAX_REMEMBERED_NEEDS = 4096;

    /** One incarnation of a node. */
    static final class Node {
        final Member member;
        final Host host;
        final RecentJobs<Boolean> sentJobs = new RecentJobs<>();
        Workload workload = Workload.NONE;

        Node(Member member, Host host) {
            this.member = member;
            this.host = host;
        }

        private boolean is(Member other) {
            return member.incarnation().equals(other.incarnation())
                    && member.executor().equals(other.executor());
        }
    }

    private final PlacementStack stack;
    private final Map<Needs, BitSet> fitting = new HashMap<>();
    private Map<String, Node> byId = Map.of();
    private List<Node> nodes = List.of();
    private Holding whole = new Holding();

    Fleet(PlacementStack stack) {
        this.stack = stack;
    }

    /** Returns whether the nodes have changed. One that has been away needs a step before it gets work again. */
    boolean update(List<Member> members) {
        List<Node> current = new ArrayList<>();
        for (Member member : members) {
            Node known = byId.get(member.id());
            Host.of(member)
                    .ifPresent(host -> current.add(known != null && known.is(member) ? known : new Node(member, host)));
        }
        if (current.equals(nodes)) {
            return false;
        }
        nodes = current;
        byId = nodes.stream().collect(toMap(node -> node.host.id(), node -> node));
        whole = Holding.of(nodes.stream().map(node -> node.host.executor()).toList());
        fitting.clear();
        return true;
    }

    /** A node that had no part in the step keeps the workload that it has. */
    void agree(Map<String, Workload> workloads) {
        nodes.forEach(node -> node.workload = workloads.getOrDefault(node.member.incarnation(), node.workload));
        // A plug-in that failed is asked again.
        fitting.clear();
    }

    List<Node> nodes() {
        return nodes;
    }

    /** Whether this member takes jobs, and has had no step yet. */
    boolean lacksWorkload(Member member) {
        Node node = byId.get(member.id());
        return node != null && node.workload.step() == 0;
    }

    /** The total resources of all the nodes. */
    Holding whole() {
        return whole;
    }

    /**
     * The indices of the nodes that pass the filters, or none if those nodes could not hold the whole gang. The caller
     * must not change the set.
     */
    BitSet fitting(Needs needs) {
        if (fitting.size() >= MAX_REMEMBERED_NEEDS) {
            fitting.clear();
        }
        return fitting.computeIfAbsent(needs, unused -> {
            BitSet fit = new BitSet();
            for (int index = 0; index < nodes.size(); index++) {
                fit.set(index, stack.refusal(needs, nodes.get(index).host).isEmpty());
            }
            return suffice(fit, needs) ? fit : new BitSet();
        });
    }

    /** Whether these nodes could hold all the tasks that must start together. */
    boolean suffice(BitSet indices, Needs needs) {
        return needs.gang() == 0
                ? !indices.isEmpty()
                : Host.roomFor(needs, indices.stream().mapToObj(index -> nodes.get(index).host)) >= needs.gang();
    }
}
