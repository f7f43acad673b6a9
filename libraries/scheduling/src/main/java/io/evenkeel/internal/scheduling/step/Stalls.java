package io.evenkeel.internal.scheduling.step;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import io.evenkeel.internal.schemas.Stall;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntPredicate;

/**
 * Works out who is holding up a step. Lock-step rounds spread a delay, so most of the nodes that are waited for are
 * only waiting themselves; the cause lies with those that are stalled in the earliest round.
 */
final class Stalls {
    private final Map<Integer, Stall> byRank = new TreeMap<>();
    private final Map<Integer, Long> since = new HashMap<>();

    /** Records a node's latest report: its stall, or empty if it is moving again. */
    void update(int rank, Optional<Stall> stall, long now) {
        Stall before = stall.isPresent() ? byRank.put(rank, stall.get()) : byRank.remove(rank);
        if (stall.isPresent()
                && (before == null || before.getRound() != stall.get().getRound())) {
            since.put(rank, now);
        }
    }

    boolean has(int rank) {
        return byRank.containsKey(rank);
    }

    boolean isEmpty() {
        return byRank.isEmpty();
    }

    boolean haveLasted(long millis, long now) {
        return byRank.keySet().stream().anyMatch(rank -> now - requireNonNull(since.get(rank)) >= millis);
    }

    int round() {
        return byRank.values().stream().mapToInt(Stall::getRound).min().orElseThrow();
    }

    /**
     * Returns the ranks to blame for the stall. A node that is waited for and has reported nothing is the cause. If
     * there is no such node, records are being lost between the waiting nodes and the awaited ones, and the smaller
     * group is blamed.
     */
    Set<Integer> culprits(IntPredicate finished) {
        int round = round();
        Set<Integer> waiting = new TreeSet<>();
        Set<Integer> awaited = new TreeSet<>();
        byRank.forEach((rank, stall) -> {
            if (stall.getRound() == round) {
                waiting.add(rank);
                awaited.addAll(stall.getWaitingFor());
            }
        });
        Set<Integer> silent = awaited.stream()
                .filter(rank -> !byRank.containsKey(rank) && !finished.test(rank))
                .collect(toCollection(TreeSet::new));
        if (!silent.isEmpty()) {
            return silent;
        }
        return awaited.size() < waiting.size() ? awaited : waiting;
    }
}
