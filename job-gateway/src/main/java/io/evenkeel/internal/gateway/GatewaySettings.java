package io.evenkeel.internal.gateway;

import io.evenkeel.internal.gateway.placement.JobSettings;
import io.evenkeel.internal.gateway.step.StepSettings;
import io.evenkeel.internal.messaging.TopicSetup;
import java.time.Duration;
import java.util.Locale;

/**
 * All that a gateway is told at start. Give every gateway of a pool the same.
 *
 * @param lease how long a node may be silent before it is taken for lost
 */
public record GatewaySettings(Source source, StepSettings steps, JobSettings jobs, TopicSetup topics, Duration lease) {
    public static final Duration DEFAULT_LEASE = Duration.ofSeconds(10);

    private static final Duration MIN_LEASE = Duration.ofSeconds(3);

    /** What a pool carries. Both kinds would claim the same workloads, so it is one or the other for good. */
    public enum Source {
        JOBS,
        DEMAND;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public GatewaySettings {
        if (lease.compareTo(MIN_LEASE) < 0) {
            throw new IllegalArgumentException("the lease must be at least 3s, which is three heartbeats");
        }
    }

    public static GatewaySettings of(Source source, StepSettings steps) {
        return new GatewaySettings(source, steps, JobSettings.DEFAULT, TopicSetup.DEFAULT, DEFAULT_LEASE);
    }
}
