package io.evenkeel.gateway;

import static io.evenkeel.internal.text.Checks.require;
import static io.evenkeel.internal.text.Checks.requirePort;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.HeapShares;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.gateway.http.Backend;
import io.evenkeel.internal.gateway.http.Endpoint;
import io.evenkeel.internal.gateway.http.HttpApi;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.plugins.PlacementPlugIn;
import io.evenkeel.internal.gateway.scale.ScaleWatch;
import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.scale.Scaler;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.placement.Placement;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A gateway of a pool that carries jobs, running in the background: it creates the topics, keeps the ledger and opens
 * the steps. Run as many as you like, all with the same settings; one is active, and the others stand by.
 *
 * <pre>{@code
 * Gateway gateway = Gateway.builder(Pool.at("localhost:9092")).http(8080).start();
 * }</pre>
 *
 * <p>All that it knows is in Kafka. It waits for a broker that is not there yet, and reconnects by itself.
 */
public sealed class Gateway implements AutoCloseable {
    private final GatewayRunner runner;
    private final Backend backend;
    private final @Nullable Endpoint endpoint;
    private final HeapShares heap;
    private volatile @Nullable HttpApi http;

    private Gateway(Builder builder, GatewaySettings settings, @Nullable Endpoint endpoint) {
        heap = builder.heap;
        this.endpoint = endpoint;
        Connection connection = new Connection(builder.pool);
        runner = GatewayRunner.start(connection, settings);
        ScaleWatch scale = new ScaleWatch(runner.view(), settings, builder.scaleTime, connection.metrics());
        backend = new Backend(connection, settings, runner.view(), runner.writer(), scale);
    }

    /** Unless it is given a port, the gateway serves no HTTP, and takes jobs from the pool's topic alone. */
    public static Builder builder(Pool pool) {
        return new BuilderWithInternals(pool);
    }

    /** Where its HTTP API listens, if it has one. */
    public Optional<String> url() {
        return Optional.ofNullable(http).map(api -> api.url());
    }

    /**
     * Whether the gateway has read the ledger, and has heard from Kafka in the last few seconds. A standby can be ready
     * too.
     */
    public boolean isReady() {
        return runner.view().status().ready();
    }

    /** Every feed that this or another live gateway was given, or that the pool has read before, in order of topic. */
    public List<FeedStatus> feeds() {
        return runner.view().feeds().stream()
                .map(feed -> new FeedStatus(feed.topic(), feed.problem(), feed.backlog(), feed.lag()))
                .toList();
    }

    /**
     * The gateway's metrics in Prometheus's text format, to serve from your own HTTP server. They are always on JMX
     * too.
     */
    public String metrics() {
        return backend.connection().metrics().toPrometheusText();
    }

    /** Completes when the gateway has stopped; exceptionally, if that was not through {@link #close}. */
    public CompletableFuture<Void> stopped() {
        return runner.ended();
    }

    /** Stops serving, and leaves the pool to a standby if there is one. Running jobs go on. */
    @Override
    public void close() {
        backend.scale().close();
        try (runner) {
            if (http != null) {
                http.close();
            }
        }
    }

    private void listen() {
        if (endpoint != null && http == null) {
            http = HttpApi.start(backend, endpoint, heap.requests());
        }
    }

    /**
     * Describes a gateway. The defaults are those of {@code evenkeel gateway}. A value that cannot be used is refused
     * with {@link IllegalArgumentException}, by {@link #start} at the latest.
     */
    public static sealed class Builder {

        private static final int MIN_HEAP_MB = 64;

        private final Pool pool;
        private final Map<String, Integer> weights = new TreeMap<>();
        private final Map<String, FeedSpec> feeds = new TreeMap<>();
        private GatewaySettings base = GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT);
        private @Nullable Placement placement;
        private @Nullable Interval interval;
        private @Nullable Duration horizon;
        private @Nullable Duration lease;
        private @Nullable Duration electionTimeout;
        private @Nullable Duration retention;
        private @Nullable Duration failureRetention;
        private @Nullable Integer maxBacklog;
        private @Nullable InetSocketAddress address;
        private @Nullable String token;
        private @Nullable SSLContext tls;
        private @Nullable UserDirectory users;
        private Duration scaleTime = Scaler.DEFAULT_TIME;
        private HeapShares heap = HeapShares.of(Runtime.getRuntime().maxMemory());
        private boolean unauthenticated;
        private boolean httpDeferred;

        private Builder(Pool pool) {
            this.pool = pool;
        }

        /**
         * Sets the plug-in that decides where jobs go. The default is the plug-in on the class path, or else
         * {@link Placement#LEAST_FILLED}.
         */
        public Builder placement(Placement plugIn) {
            placement = plugIn;
            return this;
        }

        /**
         * A fixed time from one step to the next, at most the horizon; zero for steps on demand only. By default steps
         * open when they are needed.
         */
        public Builder interval(Duration period) {
            require(!period.isNegative(), "the interval cannot be negative");
            interval = Interval.every(period);
            return this;
        }

        /** The most time that a step plans for. */
        public Builder horizon(Duration span) {
            horizon = span;
            return this;
        }

        /** How long a node may be silent before it is taken for lost; at least 3 seconds. */
        public Builder lease(Duration period) {
            lease = period;
            return this;
        }

        /**
         * How long the active gateway may be silent before a standby takes over; from 2 seconds to 5 minutes. Less than
         * 6 seconds needs brokers whose {@code group.min.session.timeout.ms} allows it. By default it is 2.5 seconds
         * where they do, and otherwise 6.
         */
        public Builder electionTimeout(Duration period) {
            electionTimeout = period;
            return this;
        }

        /**
         * Sets a queue's weight, which decides its share of the pool relative to other queues. The default weight is 1.
         */
        public Builder queueWeight(String queue, int weight) {
            weights.put(queue, weight);
            return this;
        }

        /**
         * Has the pool run the records of an existing topic. A pool has at most 100 feeds. A topic has one feed of
         * jobs, or a direct feed for each of several groups.
         */
        public Builder feed(Feed feed) {
            FeedSpec spec = feed.specIn(pool);
            Set<String> own = Topic.KNOWN.stream().map(topic -> topic.in(pool)).collect(Collectors.toSet());
            Stream.of(Optional.of(spec.getTopic()), spec.getReplies(), spec.getDeadLetters())
                    .flatMap(Optional::stream)
                    .forEach(topic ->
                            require(!own.contains(topic), "a feed cannot use " + topic + ", which is the pool's own"));
            require(
                    feeds.size() < GatewaySettings.MAX_FEEDS,
                    "a pool may have at most " + GatewaySettings.MAX_FEEDS + " feeds");
            require(
                    feeds.values().stream()
                            .noneMatch(other -> other.getTopic().equals(spec.getTopic())
                                    && (other.getGroup().equals(spec.getGroup())
                                            || FeedNames.isDirect(other) != FeedNames.isDirect(spec))),
                    "the topic " + spec.getTopic() + " has two feeds");
            feeds.put(FeedNames.of(spec), spec);
            return this;
        }

        /** Limits the backlog to this many unfinished tasks. */
        public Builder maxBacklog(int tasks) {
            maxBacklog = tasks;
            return this;
        }

        /**
         * How much of the heap the gateway may use, in mebibytes. The default is the whole heap, so set this if your
         * own code needs much memory.
         */
        public Builder heapMb(int mebibytes) {
            require(mebibytes >= MIN_HEAP_MB, "a gateway needs at least " + MIN_HEAP_MB + " MiB of the heap");
            heap = HeapShares.of(
                    Math.min((long) mebibytes << 20, Runtime.getRuntime().maxMemory()));
            return this;
        }

        /** How long a batch, or a job without one, is remembered after it has ended. */
        public Builder retention(Duration period) {
            retention = period;
            return this;
        }

        /** How long a batch with failures is remembered, if that is longer than the {@link #retention}. */
        public Builder failureRetention(Duration period) {
            failureRetention = period;
            return this;
        }

        /**
         * The time in which the waiting work should be cleared, from 1s to 1h. The gateway asks an autoscaler for
         * enough cores to achieve that.
         */
        public Builder scaleTime(Duration period) {
            scaleTime = Scaler.requireTime(period);
            return this;
        }

        /** Serves the API and the status page on loopback; 0 takes a free port. Needs {@code io.javalin:javalin}. */
        public Builder http(int port) {
            return http(Endpoint.LOCAL.host(), port);
        }

        /**
         * Like {@link #http(int)}, but listens on this address. Any address other than loopback needs a {@link #token},
         * or {@link #allowUnauthenticated}.
         */
        public Builder http(String host, int port) {
            requirePort(port);
            address = InetSocketAddress.createUnresolved(host, port);
            return this;
        }

        /** What clients of the HTTP API must present. */
        public Builder token(String secret) {
            token = Tokens.require(secret);
            return this;
        }

        /** Serves HTTPS, with the key in this context. */
        public Builder tls(SSLContext context) {
            tls = context;
            return this;
        }

        /** Lets the gateway listen beyond loopback without a token. Anyone who can reach it can then run jobs. */
        public Builder allowUnauthenticated() {
            unauthenticated = true;
            return this;
        }

        /**
         * Starts the gateway, and returns without waiting for Kafka.
         *
         * @throws IllegalStateException if HTTP is asked for, and Javalin is not on the class path
         * @throws EvenkeelException if it cannot listen on the port
         */
        public Gateway start() {
            GatewaySettings settings = settings();
            Endpoint endpoint = address == null ? null : endpoint(address);
            Gateway gateway = new WithInternals(this, settings, endpoint);
            try {
                if (!httpDeferred) {
                    gateway.listen();
                }
                return gateway;
            } catch (RuntimeException | LinkageError e) {
                gateway.close();
                throw e;
            }
        }

        private GatewaySettings settings() {
            StepSettings steps = base.steps();
            LedgerLimits limits = base.jobs().limits();
            return new GatewaySettings(
                    base.source(),
                    steps.withTiming(
                            requireNonNullElse(interval, steps.interval()),
                            requireNonNullElse(horizon, steps.horizon())),
                    new JobSettings(
                            new LedgerLimits(
                                    requireNonNullElse(maxBacklog, limits.maxBacklog()),
                                    requireNonNullElse(retention, limits.retention()),
                                    requireNonNullElse(failureRetention, limits.failureRetention()),
                                    limits.maxFinished(),
                                    heap.jobs()),
                            Map.copyOf(weights),
                            requireNonNullElseGet(placement, PlacementPlugIn::discover)),
                    base.topics(),
                    requireNonNullElse(lease, base.lease()),
                    Optional.ofNullable(electionTimeout).or(base::electionTimeout),
                    List.copyOf(feeds.values()));
        }

        private Endpoint endpoint(InetSocketAddress where) {
            try {
                Class.forName("io.javalin.Javalin", false, Gateway.class.getClassLoader());
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException(
                        "the HTTP API needs Javalin: add io.javalin:javalin to your dependencies, or leave out http()",
                        e);
            }
            Endpoint endpoint = new Endpoint(
                    where.getHostString(),
                    where.getPort(),
                    Optional.ofNullable(token),
                    Optional.ofNullable(tls),
                    Optional.ofNullable(users));
            require(
                    !endpoint.isOpenToStrangers() || unauthenticated,
                    "anyone who can reach " + endpoint.host()
                            + " could run jobs: call token() or allowUnauthenticated()");
            return endpoint;
        }
    }

    /** This class and {@code BuilderWithInternals} are private, so that no internal type is part of the public API. */
    private static final class WithInternals extends Gateway implements GatewayInternals {
        WithInternals(Builder builder, GatewaySettings settings, @Nullable Endpoint endpoint) {
            super(builder, settings, endpoint);
        }

        @Override
        public PoolView view() {
            return super.runner.view();
        }

        @Override
        public Backend backend() {
            return super.backend;
        }

        @Override
        public void serveHttp() {
            super.listen();
        }
    }

    private static final class BuilderWithInternals extends Builder implements BuilderInternals {
        BuilderWithInternals(Pool pool) {
            super(pool);
        }

        @Override
        public void topics(TopicSetup setup) {
            super.base = super.base.withTopics(setup);
        }

        @Override
        public void replaceSettings(GatewaySettings settings) {
            super.base = settings;
            super.weights.putAll(settings.jobs().weights());
            placement(settings.jobs().placement());
        }

        @Override
        public void users(UserDirectory directory) {
            super.users = directory;
        }

        @Override
        public void deferHttp() {
            super.httpDeferred = true;
        }
    }
}
