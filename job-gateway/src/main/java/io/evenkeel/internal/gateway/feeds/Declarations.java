package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.schemas.FeedSpec;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The feeds that the pool's live gateways were given. They tell each other in their beacons, so during a rolling change
 * it does not matter which one is active. Thread-safe.
 */
public final class Declarations {
    private static final long LAPSE_MS = 10_000;

    private record Heard(FeedSpec feed, long at) {}

    private final List<FeedSpec> own;
    private final Map<String, Heard> others = new TreeMap<>();

    public Declarations(List<FeedSpec> own) {
        this.own = own;
    }

    /** Where gateways differ, the first to be heard prevails while it lives. */
    public synchronized void onBeacon(List<FeedSpec> feeds, long now) {
        for (FeedSpec feed : feeds) {
            Heard before = others.get(FeedNames.of(feed));
            if (before == null
                    ? others.size() < GatewaySettings.MAX_FEEDS
                    : before.feed().equals(feed)) {
                others.put(FeedNames.of(feed), new Heard(feed, now));
            }
        }
    }

    /**
     * By name. This gateway's own description of a feed comes before another's. A topic has either a feed of jobs or
     * direct feeds: where gateways differ on that, this one's kind prevails, and otherwise the feed of jobs.
     */
    synchronized Map<String, FeedSpec> current(long now) {
        others.values().removeIf(heard -> now - heard.at() > LAPSE_MS);
        Map<String, FeedSpec> all = new TreeMap<>();
        others.forEach((name, heard) -> all.put(name, heard.feed()));
        own.stream().filter(FeedNames::isDirect).forEach(feed -> all.remove(feed.getTopic()));
        own.forEach(feed -> all.put(FeedNames.of(feed), feed));
        Set<String> names = Set.copyOf(all.keySet());
        all.values().removeIf(feed -> FeedNames.isDirect(feed) && names.contains(feed.getTopic()));
        return all;
    }
}
