package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Position;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * How fast each feed's records end, and how much work its holders have. Every gateway hears the holders' reports, so a
 * standby knows this too. The gateway's loop writes, and any thread may read.
 */
public final class FeedActivity {
    private static final long PERIOD_MS = 1000;

    /** A rate is the mean of this many periods. A holder that has been silent for as many is forgotten. */
    private static final int PERIODS = 5;

    private record Heard(HolderReport report, long at) {}

    private record Count(long ended, long at) {}

    private final Map<String, Heard> byHolder = new ConcurrentHashMap<>();
    private final Map<String, Long> endedDirectly = new HashMap<>();
    private final Map<String, Deque<Count>> counts = new HashMap<>();
    private volatile Map<String, Double> rates = Map.of();
    private long nextAt = Long.MIN_VALUE;

    public void onReport(String holder, HolderReport report, long now) {
        HolderReport brief = JobRules.shallowCopy(report, new HolderReport());
        brief.setProgress(List.of());
        brief.setOffers(List.of());
        Heard before = byHolder.put(holder, new Heard(brief, now));
        endedDirectly.merge(
                report.getFeed(),
                before == null ? 0 : Math.max(0, endedBy(report) - endedBy(before.report())),
                Long::sum);
    }

    public void tick(PoolState state, long now) {
        if (now < nextAt) {
            return;
        }
        nextAt = now + PERIOD_MS;
        byHolder.values().removeIf(heard -> now - heard.at() > PERIODS * PERIOD_MS);
        endedDirectly.keySet().retainAll(state.directFeeds().keySet());
        Map<String, Long> ended = new HashMap<>(endedDirectly);
        StoredPositions positions = new StoredPositions(state);
        positions
                .topics()
                .filter(topic -> !positions.isSearching(topic))
                .forEach(topic -> ended.put(
                        topic,
                        positions.of(topic).stream()
                                        .mapToLong(Position::getOffset)
                                        .sum()
                                - state.jobs().backlog().ofFeed(topic).jobs()));
        counts.keySet().retainAll(ended.keySet());
        Map<String, Double> fresh = new HashMap<>();
        ended.forEach((feed, count) -> fresh.put(
                feed, rateWith(counts.computeIfAbsent(feed, unused -> new ArrayDeque<>()), new Count(count, now))));
        rates = fresh;
    }

    /**
     * The rate at which the feed's records ended over the last few seconds. For a feed of jobs the rate is computed
     * from offsets, so a forward seek briefly inflates it.
     */
    public double endedPerSecond(String feed) {
        return rates.getOrDefault(feed, 0.0);
    }

    /**
     * The latest report of each of the feed's holders that is not leaving. The reports' progress and offers are left
     * out.
     */
    public List<HolderReport> holdersOf(String feed) {
        return byHolder.values().stream()
                .map(Heard::report)
                .filter(report -> report.getFeed().equals(feed) && !report.getLeaving())
                .toList();
    }

    private static double rateWith(Deque<Count> history, Count latest) {
        history.add(latest);
        Count first = history.size() > PERIODS ? history.remove() : history.element();
        return Math.max(0, latest.ended() - first.ended()) * 1000.0 / Math.max(1, latest.at() - first.at());
    }

    private static long endedBy(HolderReport report) {
        return report.getDone() + report.getGivenUp();
    }
}
