package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.text.Text;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tracks which feeds are declared: those that the pool's live gateways were given, and those that its drop-in consumers
 * subscribe to. Gateways announce their feeds in their beacons (their own records on the heartbeats topic), so during a
 * rolling change it does not matter which gateway is active. Thread-safe.
 */
public final class Declarations {
    private static final long LAPSE_MS = 10_000;

    private static final Logger LOG = LoggerFactory.getLogger(Declarations.class);

    /** One description of a feed, and when each gateway or holder that gives it was last heard. */
    private record Heard(FeedSpec feed, Map<String, Long> sources) {}

    private final List<FeedSpec> own;
    private final Map<String, Heard> others = new TreeMap<>();
    private boolean warned;

    public Declarations(List<FeedSpec> own) {
        this.own = own;
    }

    /**
     * Notes the feeds that a heartbeat declares, and returns whether a feed was added or removed. If descriptions of a
     * feed differ, the first one heard stays in force for as long as some process still declares it.
     */
    public synchronized boolean onHeartbeat(Heartbeat heartbeat, long now) {
        int before = others.size();
        heartbeat
                .getReport()
                .filter(HolderReport::getLeaving)
                .ifPresent(leaving -> others.computeIfPresent(leaving.getFeed(), (name, heard) -> {
                    heard.sources().remove(heartbeat.getIncarnation());
                    return heard.sources().isEmpty() ? null : heard;
                }));
        for (FeedSpec feed : heartbeat.getFeeds()) {
            String name = FeedNames.of(feed);
            if (others.containsKey(name) || others.size() < GatewaySettings.MAX_FEEDS) {
                Heard heard = others.computeIfAbsent(name, unused -> new Heard(feed, new HashMap<>()));
                // Drop-in consumers need only agree on the lines, because the start position in their descriptions
                // depends on whether the topic existed when they subscribed.
                if (feed.getPolled()
                        ? heard.feed().getPolled() && Slots.haveSameLines(feed, heard.feed())
                        : heard.feed().equals(feed)) {
                    heard.sources().put(heartbeat.getIncarnation(), now);
                }
            } else if (!warned) {
                warned = true;
                LOG.warn(
                        "The feed {} is not read, nor any other beyond the {} that a pool may have",
                        Text.quote(name),
                        GatewaySettings.MAX_FEEDS);
            }
        }
        return others.size() != before;
    }

    /**
     * Returns the declared feeds, by name. This gateway's description of a feed overrides any other. A topic has either
     * a feed of jobs or direct feeds. If declarations differ on that, the kind that this gateway was given wins, and
     * failing that the feed of jobs.
     */
    synchronized Map<String, FeedSpec> current(long now) {
        others.values().forEach(heard -> heard.sources().values().removeIf(at -> now - at > LAPSE_MS));
        others.values().removeIf(heard -> heard.sources().isEmpty());
        Map<String, FeedSpec> all = new TreeMap<>();
        others.forEach((name, heard) -> all.put(name, heard.feed()));
        own.stream().filter(FeedNames::isDirect).forEach(feed -> all.remove(feed.getTopic()));
        own.forEach(feed -> all.put(FeedNames.of(feed), feed));
        Set<String> names = Set.copyOf(all.keySet());
        all.values().removeIf(feed -> FeedNames.isDirect(feed) && names.contains(feed.getTopic()));
        return all;
    }
}
