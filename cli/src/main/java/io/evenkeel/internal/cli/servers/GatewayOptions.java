package io.evenkeel.internal.cli.servers;

import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.cli.options.ConsensusOptions;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.scale.Scaler;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of a gateway, whether it runs alone or with the rest of a pool. */
final class GatewayOptions {

    @Option(
            names = "--interval",
            paramLabel = "auto|TIME",
            description = "From one step to the next; 0 for steps on demand only; auto for whenever one is needed,"
                    + " or 1s in a demand pool (default: auto).")
    private Interval interval = StepSettings.DEFAULT.interval();

    @Option(
            names = "--horizon",
            paramLabel = "TIME",
            description = "The most time that a step plans for (default: 10s).")
    private Duration horizon = StepSettings.DEFAULT.horizon();

    @Option(
            names = "--step-timeout",
            paramLabel = "TIME",
            description = "How long a step may take before it is abandoned (default: 30s).")
    private Duration stepTimeout = StepSettings.DEFAULT.timeout();

    @Option(
            names = "--stall-timeout",
            paramLabel = "TIME",
            description = "The longest that a node waits for a neighbour before it says so (default: 2s).")
    private Duration stallTimeout = StepSettings.DEFAULT.stallTimeout();

    @Option(
            names = "--lease",
            paramLabel = "TIME",
            description = "How long a node may be silent before it is lost (default: 10s).")
    private Duration lease = GatewaySettings.DEFAULT_LEASE;

    @Option(
            names = "--election-timeout",
            paramLabel = "TIME",
            description = "How long the active gateway may be silent before a standby takes over"
                    + " (default: 2500ms where the brokers allow it, else 6s).")
    private @Nullable Duration electionTimeout;

    @Option(
            names = "--scale-time",
            paramLabel = "TIME",
            description =
                    "The time in which the cores that /v1/scale asks for would clear the waiting work (default: 30s).")
    private Duration scaleTime = Scaler.DEFAULT_TIME;

    @Option(names = "--partitions", paramLabel = "N", description = "For topics that it creates (default: 8).")
    private int partitions = TopicSetup.DEFAULT.partitions();

    @Option(
            names = "--replication",
            paramLabel = "N",
            description = "For topics that it creates (default: 3, or every broker if fewer).")
    private int replication = TopicSetup.DEFAULT.replication();

    @Mixin
    private ConsensusOptions consensus;

    @Mixin
    private JobOptions jobs;

    @Mixin
    private FeedOptions feedOptions;

    /** Checks the options at once, before anything has started. */
    Consumer<Gateway.Builder> description(Source source) {
        StepSettings steps = consensus.settings(interval, horizon, stepTimeout, stallTimeout);
        GatewaySettings settings = BadInputException.checking(
                "",
                () -> new GatewaySettings(
                        source,
                        steps,
                        jobs.settings(),
                        new TopicSetup(partitions, replication),
                        lease,
                        Optional.ofNullable(electionTimeout),
                        List.of()));
        BadInputException.checking("--scale-time", () -> Scaler.requireTime(scaleTime));
        List<Feed> feeds = feeds();
        if (source != Source.JOBS && !feeds.isEmpty()) {
            throw new BadInputException("--feed: a pool that carries bare demand cannot have feeds");
        }
        return gateway -> {
            ((BuilderInternals) gateway).replaceSettings(settings);
            gateway.scaleTime(scaleTime);
            feeds.forEach(feed -> BadInputException.checking("--feed", () -> gateway.feed(feed)));
        };
    }

    List<Feed> feeds() {
        return feedOptions.feeds();
    }
}
