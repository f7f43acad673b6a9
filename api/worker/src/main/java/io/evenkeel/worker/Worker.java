package io.evenkeel.worker;

import static io.evenkeel.internal.text.Checks.require;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.executor.JobExecutor;
import io.evenkeel.internal.executor.direct.DirectExecutor;
import io.evenkeel.internal.executor.direct.RecordThreads;
import io.evenkeel.internal.executor.handlers.NodeDevices;
import io.evenkeel.internal.executor.http.HttpHandler;
import io.evenkeel.internal.executor.process.Meter;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeRunner;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.node.cpu.Allowance;
import io.evenkeel.internal.node.cpu.ControlGroups;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.LoadSource;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One server of a pool that carries jobs: a scheduler node and an executor, running in the background.
 *
 * <pre>{@code
 * Worker worker = Worker.builder(Pool.at("localhost:9092"), "server-1")
 *         .handler(JobHandler.of("resize", attempt -> resize(attempt.job())))
 *         .start();
 * }</pre>
 *
 * <p>It keeps nothing durable, waits for a broker or topics that are not there yet, and reconnects by itself.
 */
public final class Worker implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);

    private final String id;
    private final AtomicBoolean closing = new AtomicBoolean();
    private final HandlerSetup.Built handlers;
    private final JobExecutor executor;
    private final DirectExecutor feeds;
    private final NodeRunner node;

    private final Metrics metrics;

    private Worker(
            String id,
            HandlerSetup.Built handlers,
            JobExecutor executor,
            DirectExecutor feeds,
            NodeRunner node,
            Metrics metrics) {
        this.id = id;
        this.handlers = handlers;
        this.feeds = feeds;
        this.metrics = metrics;
        this.executor = executor;
        this.node = node;
    }

    /** The id must be unique in the pool. */
    public static Builder builder(Pool pool, String id) {
        return new Builder(pool, Text.requireNodeId("the node's id", id));
    }

    /** Completes when the worker has stopped; exceptionally, if that was not through {@link #close}. */
    public CompletableFuture<Void> stopped() {
        return node.ended().acceptEither(executor.ended(), unused -> {});
    }

    /** Whether it takes jobs, and has heard from Kafka in the last few seconds. */
    public boolean isReady() {
        return executor.isReady();
    }

    /** Its metrics in Prometheus's text format, for your own server. They are on JMX in any case. */
    public String metrics() {
        return metrics.toPrometheusText();
    }

    /**
     * Stops taking jobs, waits up to the grace period for running jobs, stops and gives back the rest, and leaves the
     * pool.
     */
    @Override
    public void close() {
        boolean first = !closing.getAndSet(true);
        if (first) {
            LOG.info(
                    "Node {} is draining before it stops: it hands over its waiting work, and lets {} finish",
                    Text.quote(id),
                    Plurals.count(executor.running() + feeds.running(), "running attempt"));
        }
        try (handlers;
                node;
                feeds) {
            feeds.leave();
            executor.close();
        }
        if (first) {
            LOG.info("Node {} has stopped, and has left the pool", Text.quote(id));
        }
    }

    /** Describes a worker. Its methods throw {@link IllegalArgumentException} for a value that cannot be used. */
    public static final class Builder {
        private static final double MIN_SPEED = 0.001;
        private static final double MAX_SPEED = 1000;
        private static final int MAX_FIRST_UNIT = 1_000_000;
        private static final Duration MAX_KILL_AFTER = Duration.ofDays(1);

        private final Pool pool;
        private final String id;
        private final Map<String, String> labels = new TreeMap<>();

        private final HandlerSetup handlers = new HandlerSetup();
        private final Map<String, NodeDevices.Range> resources = new TreeMap<>();
        private Optional<String> host = Optional.empty();

        private OptionalInt cores = OptionalInt.empty();
        private double speed = 1;
        private OptionalInt memoryMb = OptionalInt.empty();
        private double busyCores;
        private boolean measured;
        private Duration grace = Duration.ofSeconds(20);

        private Builder(Pool pool, String id) {
            this.pool = pool;
            this.id = id;
        }

        /**
         * The cores that it offers; by default the machine's, or the whole cores in the container's quota. Under a
         * quota of less than one it offers one, which is that much slower.
         */
        public Builder cores(int count) {
            require(count >= 1 && count <= JobRules.MAX_CORES, "the cores must be from 1 to " + JobRules.MAX_CORES);
            cores = OptionalInt.of(count);
            return this;
        }

        /** The speed of one core, as a multiple of the reference core's; by default 1. */
        public Builder speed(double multiple) {
            require(multiple >= MIN_SPEED && multiple <= MAX_SPEED, "the speed must be from 0.001 to 1000");
            speed = multiple;
            return this;
        }

        /** The memory that its jobs may claim; by default the machine's, or the container's. */
        public Builder memoryMb(int mebibytes) {
            require(mebibytes >= 0, "the memory cannot be negative");
            memoryMb = OptionalInt.of(mebibytes);
            return this;
        }

        /** A label that a job's {@code requires} can match. */
        public Builder label(String name, String value) {
            labels.put(Text.requireName("a label's name", name), Text.requireName("a label's value", value));
            require(labels.size() <= JobRules.MAX_LABELS, "a node may have at most " + JobRules.MAX_LABELS + " labels");
            return this;
        }

        /**
         * Offers this many units of something that jobs ask for in {@code resources}, such as {@code gpu}.
         * {@link #start} refuses more GPUs than this process's {@code CUDA_VISIBLE_DEVICES} shows.
         */
        public Builder resource(String name, int count) {
            return resource(name, count, 0);
        }

        /** For workers that share a machine: this one has the units from the index {@code first} on. */
        public Builder resource(String name, int count, int first) {
            Text.requireName("a resource's name", name);
            require(
                    count >= 0 && count <= JobRules.MAX_UNITS,
                    "the count of %s must be from 0 to %d".formatted(Text.quote(name), JobRules.MAX_UNITS));
            require(
                    first >= 0 && first <= MAX_FIRST_UNIT,
                    "the first index of %s must be from 0 to %d".formatted(Text.quote(name), MAX_FIRST_UNIT));
            resources.compute(name, (same, before) -> count == 0 ? null : new NodeDevices.Range(first, count));
            require(
                    resources.size() <= JobRules.MAX_RESOURCES,
                    "a node may have at most " + JobRules.MAX_RESOURCES + " resources");
            return this;
        }

        /** The name or address by which the other tasks of a gang reach it; by default the machine's name. */
        public Builder advertisedHost(String name) {
            host = Optional.of(HostName.require(name));
            return this;
        }
        /** Replaces any built-in or discovered handler of the same type. */
        public Builder handler(JobHandler handler) {
            handlers.inJava.put(handlers.free(handler.type()), handler);
            return this;
        }

        /**
         * Posts each attempt of this type to a web server, as a CloudEvent. The address must be
         * {@code http://HOST:PORT/PATH}.
         */
        public Builder httpHandler(String type, URI address) {
            handlers.servers.put(handlers.free(type), HttpHandler.check(address));
            return this;
        }

        /**
         * Runs the attempts of this type in programs that stay alive, and that read each attempt as a line of JSON. The
         * first word is a path, or a name on the PATH.
         */
        public Builder processHandler(String type, List<String> command) {
            require(!command.isEmpty(), "the handler " + Text.quote(type) + " names no program");
            handlers.programs.put(handlers.free(type), List.copyOf(command));
            return this;
        }

        /** The most programs of a {@linkplain #processHandler process handler}; by default as many as it has cores. */
        public Builder handlerProcesses(String type, int count) {
            require(
                    count >= 1 && count <= JobRules.MAX_CORES,
                    "the processes of a handler must be from 1 to " + JobRules.MAX_CORES);
            handlers.programLimits.put(type, count);
            return this;
        }

        /** Words that go before each command and each handler's program, for a sandbox, a container or another user. */
        public Builder wrapper(List<String> words) {
            handlers.wrapper = List.copyOf(words);
            return this;
        }

        /** Lets commands and handlers' programs inherit this variable of the worker's process. */
        public Builder passEnv(String name) {
            handlers.passed.add(name);
            return this;
        }

        /**
         * Gives the file's text as this variable to the commands that list the name in {@code secrets}, and masks it in
         * their output. The file is read for each attempt.
         */
        public Builder secret(String name, Path file) {
            handlers.secrets.put(name, file.toAbsolutePath());
            return this;
        }

        /**
         * Kills a command whose processes use more than its {@code memoryMb}, and does not try it again. It needs
         * Linux.
         */
        public Builder enforceMemory() {
            require(Meter.isSupported(), "memory can be enforced only on Linux");
            handlers.enforcesMemory = true;
            return this;
        }

        /** Lets {@code command} jobs run this program, with any arguments. It is a path, or a name on the PATH. */
        public Builder allowCommand(String program) {
            handlers.commands.add(program);
            return this;
        }

        /**
         * Lets a command's {@code env} set this variable. One such as {@code LD_PRELOAD} lets a job run any code.
         * {@link #start} refuses {@code EVENKEEL_*} and {@code CUDA_VISIBLE_DEVICES}, which are the node's to set.
         */
        public Builder allowEnv(String name) {
            handlers.variables.add(name);
            return this;
        }

        /**
         * The directory in which commands run, and within which each job's {@code workdir} must lie. It must exist.
         * Without this setting, no job may have a {@code workdir}.
         */
        public Builder workDir(Path directory) {
            handlers.workDir = Optional.of(directory.toAbsolutePath().normalize());
            return this;
        }
        /** Cores that something else always uses, and that count as occupied besides its jobs. */
        public Builder busyCores(double count) {
            require(
                    count >= 0 && count <= JobRules.MAX_CORES,
                    "the busy cores must be from 0 to " + JobRules.MAX_CORES);
            busyCores = count;
            return this;
        }

        /** Counts the machine's measured CPU load as occupied, whenever that is more than its own jobs explain. */
        public Builder measureMachine() {
            measured = true;
            return this;
        }

        /** How long running jobs have to finish when it is closed; by default 20 seconds. */
        public Builder grace(Duration period) {
            require(!period.isNegative(), "the grace period cannot be negative");
            grace = period;
            return this;
        }

        /**
         * How long a command that is stopped has from SIGTERM to SIGKILL; by default 10 seconds. Zero sends only
         * SIGKILL.
         */
        public Builder killAfter(Duration period) {
            require(
                    !period.isNegative() && period.compareTo(MAX_KILL_AFTER) <= 0,
                    "the time from SIGTERM to SIGKILL must be from 0 to 24h");
            handlers.killAfter = period;
            return this;
        }
        /** Starts the worker and returns at once. */
        public Worker start() {
            NodeDevices devices =
                    new NodeDevices(Map.copyOf(resources), Optional.ofNullable(System.getenv(NodeDevices.CUDA_MASK)));
            Allowance allowed = ControlGroups.ofThisProcess().allowance();
            ExecutorInfo.Builder described = ExecutorInfo.newBuilder()
                    .setCores(cores.orElse(allowed.wholeCores()))
                    .setSpeed(cores.isPresent() ? speed : speed * allowed.shareOfEachCore())
                    .setMemoryMb(memoryMb.orElse(allowed.memoryMb()))
                    .setLabels(Map.copyOf(labels))
                    .setRecalls(true)
                    .setRuns(true)
                    .setFeeds(true)
                    .setDirect(true)
                    .setPipelines(true)
                    .setResources(devices.counts())
                    .setHost(host.orElseGet(HostName::ofThisMachine));
            Connection connection = new Connection(pool);
            HandlerSetup.Built built = handlers.build(pool.name(), devices, described);
            ExecutorInfo info = described.build();
            Duration killAfter = handlers.killAfter;
            String incarnation = UUID.randomUUID().toString();
            JobExecutor executor =
                    new JobExecutor(connection, id, incarnation, info, devices, built.handlers(), grace, killAfter);
            DirectExecutor feeds = new DirectExecutor(
                    connection,
                    id,
                    incarnation,
                    new RecordThreads(executor.cores(), built.handlers(), id, info, killAfter),
                    grace);
            Server server = new JobServer(
                    executor,
                    feeds,
                    LoadSource.fixed(info.getCores(), info.getSpeed(), busyCores),
                    measured ? Optional.of(LoadSource.machine(speed)) : Optional.empty());
            return new Worker(
                    id,
                    built,
                    executor,
                    feeds,
                    NodeRunner.start(connection, List.of(new HostedNode(id, incarnation, server))),
                    connection.metrics());
        }
    }
}
