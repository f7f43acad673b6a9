package io.evenkeel.internal.scheduling.queues;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.schemas.JobState;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/**
 * Where one queue stands in the pool.
 *
 * @param tasks those that have not ended, by state
 * @param held what its attempts on nodes take, started or not
 * @param share its dominant share of the nodes that take jobs
 * @param entitlement its weight divided by the total weight of the queues that have tasks and are not paused; 0 if it
 *     is not among them
 */
public record Standing(
        String queue,
        QueueRules rules,
        Map<JobState, Integer> tasks,
        Holding held,
        Holding running,
        double share,
        double entitlement) {
    /** The queues that have tasks or settings, and those that are {@code named}, in order of name. */
    public static List<Standing> of(
            PoolState state, List<Member> members, ToIntFunction<String> givenWeights, String... named) {
        Map<String, Map<JobState, Integer>> tasks = new HashMap<>();
        state.jobs()
                .stages()
                .forEach((stage, count) -> tasks.computeIfAbsent(stage.queue(), unused -> new EnumMap<>(JobState.class))
                        .put(stage.state(), count));
        Map<String, QueueRules> rules = new TreeMap<>();
        Stream.of(tasks.keySet(), state.queues().keySet(), List.of(named))
                .flatMap(Collection::stream)
                .forEach(queue ->
                        rules.put(queue, QueueRules.of(state.queues().get(queue), givenWeights.applyAsInt(queue))));
        Predicate<Map.Entry<String, QueueRules>> competes =
                queue -> tasks.containsKey(queue.getKey()) && !queue.getValue().paused();
        double weights = rules.entrySet().stream()
                .filter(competes)
                .mapToDouble(queue -> queue.getValue().weight())
                .sum();
        Holding pool = Holding.of(members.stream()
                .filter(member -> !member.drained())
                .flatMap(member -> member.executor().stream())
                .toList());
        return rules.entrySet().stream()
                .map(queue -> {
                    Holding held = state.jobs().heldBy(queue.getKey());
                    return new Standing(
                            queue.getKey(),
                            queue.getValue(),
                            tasks.getOrDefault(queue.getKey(), Map.of()),
                            held,
                            state.jobs().runningIn(queue.getKey()),
                            Math.min(1, held.dominantShareOf(pool)),
                            competes.test(queue) ? queue.getValue().weight() / weights : 0);
                })
                .toList();
    }
}
