package io.evenkeel.internal.gateway;

import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.SchedulingSettings;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.FeedSpec;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The settings that a gateway starts with. Every gateway of a pool should have the same settings.
 *
 * @param lease how long a node may be silent before it is taken for lost
 * @param electionTimeout how long the active gateway may be silent before a standby takes over; empty for a short time
 *     that the brokers allow
 */
public record GatewaySettings(
        Source source,
        StepSettings steps,
        JobSettings jobs,
        TopicSetup topics,
        Duration lease,
        Optional<Duration> electionTimeout,
        List<FeedSpec> feeds) {
    public static final int MAX_FEEDS = 100;
    public static final Duration DEFAULT_LEASE = Duration.ofSeconds(10);

    private static final Duration MIN_LEASE = Duration.ofSeconds(3);
    private static final Duration MIN_ELECTION_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration MAX_ELECTION_TIMEOUT = Duration.ofMinutes(5);

    public GatewaySettings {
        if (source != Source.JOBS && !feeds.isEmpty()) {
            throw new IllegalArgumentException("a pool that carries bare demand cannot have feeds");
        }
        if (lease.compareTo(MIN_LEASE) < 0) {
            throw new IllegalArgumentException("the lease must be at least 3s, which is three heartbeats");
        }
        if (electionTimeout
                .filter(given -> given.compareTo(MIN_ELECTION_TIMEOUT) < 0 || given.compareTo(MAX_ELECTION_TIMEOUT) > 0)
                .isPresent()) {
            throw new IllegalArgumentException("the election timeout must be from 2s to 5m");
        }
    }

    public static GatewaySettings of(Source source, StepSettings steps) {
        return new GatewaySettings(
                source, steps, JobSettings.DEFAULT, TopicSetup.DEFAULT, DEFAULT_LEASE, Optional.empty(), List.of());
    }

    /** The settings for a gateway inside an application, where the gateway may use {@code heap} bytes of the heap. */
    public static GatewaySettings embedded(long heap) {

        return new GatewaySettings(
                Source.JOBS,
                StepSettings.DEFAULT,
                new JobSettings(
                        LedgerLimits.DEFAULT.withMemory(HeapShares.of(heap).jobs()),
                        Map.of(),
                        JobSettings.DEFAULT.placement()),
                TopicSetup.EMBEDDED,
                DEFAULT_LEASE,
                Optional.empty(),
                List.of());
    }

    public GatewaySettings withTopics(TopicSetup other) {
        return new GatewaySettings(source, steps, jobs, other, lease, electionTimeout, feeds);
    }

    public SchedulingSettings scheduling() {
        return new SchedulingSettings(source, steps, jobs);
    }
}
