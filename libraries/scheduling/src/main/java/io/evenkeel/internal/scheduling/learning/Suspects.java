package io.evenkeel.internal.scheduling.learning;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.internal.text.Text;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Tracks the nodes that fail tasks which other nodes can run. A broken node fails fast, so it looks idle and would
 * otherwise attract all the work.
 *
 * <p>A node comes under suspicion for a kind when it has failed that kind several times in a row, and one of those
 * tasks then succeeds elsewhere. So a job that fails everywhere puts no node under suspicion. Of that kind, a suspect
 * gets only single trial tasks, called probes, at growing intervals until one succeeds. Not thread-safe.
 */
public final class Suspects {
    private static final int FAILURES_IN_A_ROW = 2;
    private static final long FIRST_PROBE_MS = 1000;
    private static final long MAX_PROBE_MS = 60_000;
    /**
     * A streak of failures is forgotten after this long without a new failure. For a suspect, that means that there
     * have been no jobs to probe it with.
     */
    private static final long FORGET_MS = 3_600_000;

    private static final int MAX_STREAKS = 100_000;
    private static final int MAX_REASON_BYTES = 200;

    private record Pair(String node, String kind) {}

    private record Probing(long pauseMs, long nextAt) {}

    private final Outbox outbox;
    /** Every run of failures, whether or not it has led to a suspicion. Only those that have are durable. */
    private final Map<Pair, Suspicion> oldestFirst = new LinkedHashMap<>();
    /** When each suspect may next be probed, by kind and then by node. */
    private final Map<String, Map<String, Probing>> suspects = new HashMap<>();

    public Suspects(PoolState state, Outbox outbox, long now) {
        this.outbox = outbox;
        state.suspicions().stream().sorted(comparingLong(Suspicion::getSince)).forEach(saved -> {
            oldestFirst.put(new Pair(saved.getNode(), saved.getKind()), saved);
            suspect(saved, now);
        });
    }

    /** The ids of the nodes that are under suspicion for this kind. */
    public Set<String> of(String kind) {
        return suspects.getOrDefault(kind, Map.of()).keySet();
    }

    public boolean isProbeDue(String node, String kind, long now) {
        Probing probing = suspects.getOrDefault(kind, Map.of()).get(node);
        return probing != null && now >= probing.nextAt();
    }

    public void onAssigned(String node, String kind, long now) {
        Map<String, Probing> nodes = suspects.get(kind);
        if (nodes != null) {
            nodes.computeIfPresent(node, (unused, last) -> {
                long pauseMs = Math.min(MAX_PROBE_MS, 2 * last.pauseMs());
                return new Probing(pauseMs, now + pauseMs);
            });
        }
    }

    public void onFailure(String node, String kind, String reason, long now) {
        Pair pair = new Pair(node, kind);
        Suspicion before = oldestFirst.remove(pair);
        Suspicion streak = new Suspicion(
                node, kind, before == null ? 1 : before.getFailures() + 1, Text.head(reason, MAX_REASON_BYTES), now);
        oldestFirst.put(pair, streak);
        if (of(kind).contains(node)) {
            outbox.put(streak);
        }
    }

    /**
     * Records that a task succeeded on {@code node} after failing on the nodes in {@code failedOn}, which may become
     * suspects.
     */
    public void onSuccess(String node, String kind, List<String> failedOn, long now) {
        forget(new Pair(node, kind));
        for (String other : failedOn) {
            Suspicion streak = oldestFirst.get(new Pair(other, kind));
            if (streak != null && streak.getFailures() >= FAILURES_IN_A_ROW && !of(kind).contains(other)) {
                suspect(streak, now);
                outbox.put(streak);
            }
        }
    }

    public void expire(long now) {
        while (!oldestFirst.isEmpty()) {
            Map.Entry<Pair, Suspicion> oldest =
                    oldestFirst.entrySet().iterator().next();
            if (oldestFirst.size() <= MAX_STREAKS && now - oldest.getValue().getSince() < FORGET_MS) {
                return;
            }
            forget(oldest.getKey());
        }
    }

    private void suspect(Suspicion streak, long now) {
        suspects.computeIfAbsent(streak.getKind(), unused -> new TreeMap<>())
                .put(streak.getNode(), new Probing(FIRST_PROBE_MS, now + FIRST_PROBE_MS));
    }

    private void forget(Pair pair) {
        Suspicion streak = oldestFirst.remove(pair);
        Map<String, Probing> nodes = suspects.get(pair.kind());
        if (streak != null && nodes != null && nodes.remove(pair.node()) != null) {
            outbox.delete(streak);
            if (nodes.isEmpty()) {
                suspects.remove(pair.kind());
            }
        }
    }
}
