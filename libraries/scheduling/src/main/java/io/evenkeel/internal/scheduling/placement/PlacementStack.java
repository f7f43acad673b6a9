package io.evenkeel.internal.scheduling.placement;

import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.placement.Placement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * All the rules of placement, as one list of filters and scores. A node must pass every filter. Then the first stage
 * that has an opinion chooses among those that are left. Thread-safe.
 */
public final class PlacementStack {
    private static final int REASONS_SHOWN = 3;

    private final List<Stage> stages;

    public PlacementStack(Placement plugIn) {
        stages = List.of(
                Filters.by(Filters::handler),
                Filters.by(Filters::release),
                Filters.by(Filters::resources),
                Filters.by(Filters::environment),
                Filters.by(Filters::size),
                Filters.by(Filters::labels),
                new GangStage(),
                new BrokenNodeStage(),
                new OriginStage(),
                new PlugInStage(plugIn),
                new DeviceStage(),
                new WorkloadStage());
    }

    /** Why no live node could ever run such a task, or nothing if one could. */
    public Optional<String> whyUnfit(Needs needs, List<Member> members) {
        List<Host> hosts = Host.among(members);
        if (hosts.isEmpty()) {
            return Optional.of(members.isEmpty() ? "no node is live" : "every live node is drained or takes no jobs");
        }
        Map<String, Integer> reasons = new TreeMap<>();
        for (Host host : hosts) {
            Optional<String> refusal = refusal(needs, host);
            if (refusal.isEmpty()) {
                return needs.gang() == 0 ? refusal : whyGangIsUnfit(needs, hosts);
            }
            reasons.merge(refusal.get(), 1, Integer::sum);
        }
        return Optional.of(reasons.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .limit(REASONS_SHOWN)
                .map(reason -> "%s (%d of %s)"
                        .formatted(reason.getKey(), reason.getValue(), Plurals.count(hosts.size(), "node")))
                .collect(joining("; ", "fits no live node: ", "")));
    }

    /** Whether one task with these needs could run on one of the nodes, whatever the size of its gang. */
    public boolean fitsAny(Needs needs, List<Member> members) {
        return Host.among(members).stream()
                .anyMatch(host -> refusal(needs, host).isEmpty());
    }

    Optional<String> refusal(Needs needs, Host host) {
        return first(stage -> stage.refusal(needs, host));
    }

    List<Collection<String>> avoided(Needs needs, Snapshot snapshot) {
        List<Collection<String>> all = new ArrayList<>();
        stages.forEach(stage -> all.addAll(stage.avoided(needs, snapshot)));
        return all;
    }

    List<Slot> choose(Chooser.Search search) {
        return first(stage -> stage.choose(search)).orElseThrow();
    }

    boolean keeps(Slot slot, Snapshot snapshot) {
        return first(stage -> stage.keeps(slot, snapshot)).orElseThrow();
    }

    private <T> Optional<T> first(Function<Stage, Optional<T>> question) {
        for (Stage stage : stages) {
            Optional<T> answer = question.apply(stage);
            if (answer.isPresent()) {
                return answer;
            }
        }
        return Optional.empty();
    }

    private Optional<String> whyGangIsUnfit(Needs needs, List<Host> hosts) {
        long room = Host.roomFor(
                needs, hosts.stream().filter(host -> refusal(needs, host).isEmpty()));
        return room >= needs.gang()
                ? Optional.empty()
                : Optional.of("its gang can never fit: the live nodes have room for %d of its %d tasks"
                        .formatted(room, needs.gang()));
    }
}
