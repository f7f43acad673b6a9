package io.evenkeel.internal.scheduling.scale;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.PlacementStack;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.placement.Placement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Works out how many cores the pool should have: those that would clear the present work within a stated time, and no
 * fewer than are in use. It is shown the pool about once a second, and decides nothing about placement. Not
 * thread-safe.
 */
public final class Scaler {
    public static final Duration DEFAULT_TIME = Duration.ofSeconds(30);

    private static final Duration MIN_TIME = Duration.ofSeconds(1);
    private static final Duration MAX_TIME = Duration.ofHours(1);

    /** The cores in use are averaged over this many looks, since short tasks come and go between them. */
    private static final int USE_SAMPLES = 5;

    /** Subtracted before rounding up, so that floating-point error in a sum does not ask for a whole extra core. */
    private static final double ROUNDING = 1e-6;

    private final PlacementStack stack;
    private final long withinMs;
    private final Damper damper;
    private final Deque<Integer> recentUse = new ArrayDeque<>();

    /** The last nodes that took work. A pool that has been scaled to nothing is expected to get such nodes again. */
    private List<Member> models = List.of();

    public Scaler(Placement placement, Duration within) {
        stack = new PlacementStack(placement);
        withinMs = requireTime(within).toMillis();
        damper = new Damper(withinMs);
    }

    /** Returns the time, or throws {@link IllegalArgumentException}. */
    public static Duration requireTime(Duration within) {
        if (within.compareTo(MIN_TIME) < 0 || within.compareTo(MAX_TIME) > 0) {
            throw new IllegalArgumentException("the time to scale for must be from 1s to 1h");
        }
        return within;
    }

    /** {@code now} is in milliseconds since 1970. */
    public Scale observe(PoolState state, List<Member> members, List<FeedLoad> feeds, long now) {
        List<Member> working = members.stream()
                .filter(member -> !member.drained() && member.executor().isPresent())
                .toList();
        models = working.isEmpty() ? models : working;
        NodeSize node = NodeSize.of(
                models.stream().flatMap(member -> member.executor().stream()).toList());
        int inUse = members.stream().mapToInt(Member::coresInUse).sum();
        double work = new JobWork(state, node, this::fits, recordsPerJob(state, feeds), withinMs, now).cores()
                + feeds.stream()
                        .mapToDouble(feed -> feed.coresToClear(withinMs))
                        .sum();
        // Only a node can measure a direct feed's records, so a pool without nodes asks for a first one.
        boolean unmeasured = working.isEmpty() && feeds.stream().anyMatch(this::waitsForANode);
        int needed = roundUp(Math.max(unmeasured ? 1 : 0, Math.max(meanUse(inUse), work)));
        int wanted = damper.next(needed, now);
        int cores = working.stream()
                .mapToInt(member -> member.executor().orElseThrow().getCores())
                .sum();
        return new Scale(cores, working.size(), inUse, needed, wanted, roundUp(wanted / node.cores()));
    }

    private boolean fits(Needs needs) {
        return models.isEmpty() || stack.fitsAny(needs, models);
    }

    private boolean waitsForANode(FeedLoad load) {
        return FeedNames.isDirect(load.feed())
                && !load.feed().getPolled()
                && !load.paused()
                && load.lag() > 0
                && fits(Needs.of(load.feed().getTemplate(), List.of()));
    }

    private double meanUse(int inUse) {
        recentUse.add(inUse);
        if (recentUse.size() > USE_SAMPLES) {
            recentUse.remove();
        }
        return recentUse.stream().mapToInt(Integer::intValue).average().orElseThrow();
    }

    private static Map<String, Double> recordsPerJob(PoolState state, List<FeedLoad> feeds) {
        Map<String, Double> ratios = new HashMap<>();
        for (FeedLoad load : feeds) {
            long jobs = state.jobs().backlog().ofFeed(load.feed().getTopic()).jobs();
            if (!FeedNames.isDirect(load.feed()) && !load.paused() && load.lag() > jobs && jobs > 0) {
                ratios.put(load.feed().getTopic(), (double) load.lag() / jobs);
            }
        }
        return ratios;
    }

    private static int roundUp(double size) {
        return (int) Math.ceil(size - ROUNDING);
    }
}
