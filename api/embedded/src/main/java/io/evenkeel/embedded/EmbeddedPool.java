package io.evenkeel.embedded;

import static io.evenkeel.internal.text.Checks.require;
import static io.evenkeel.internal.text.Checks.requirePort;
import static java.util.Objects.requireNonNullElse;

import io.evenkeel.client.JobClient;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.embedded.WorkerGroup;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A whole pool in this process: a real Kafka broker on loopback, a gateway and workers. It is for tests and for trying
 * things out. Starting takes some seconds, so share one between tests.
 *
 * <pre>{@code
 * try (EmbeddedPool pool = EmbeddedPool.builder().handler(new Resize()).start()) {
 *     String id = pool.client().submit(Job.newBuilder().setType("resize").setCost(100).build());
 *     JobStatus ended = pool.client().await(id, Duration.ofMinutes(1));
 * }
 * }</pre>
 *
 * <p>A pool that is still open is closed when the JVM exits.
 */
public final class EmbeddedPool implements AutoCloseable {
    private final Lifetime lifetime;
    private final Pool pool;
    private final Gateway gateway;
    private final JobClient client;

    private EmbeddedPool(Lifetime lifetime, Pool pool, Gateway gateway) {
        this.lifetime = lifetime;
        this.pool = pool;
        this.gateway = gateway;
        client = JobClient.at(gateway.url().orElseThrow());
    }

    /**
     * Returns a builder. By default the pool has one worker, listens on free ports, and deletes its data when it is
     * closed.
     */
    public static Builder builder() {
        return new Builder();
    }

    /** The broker's address and the pool's name, for producers, consumers and further workers. */
    public Pool pool() {
        return pool;
    }

    /**
     * Returns a client of the gateway. If the gateway has a token or a TLS key, call {@link JobClient#withToken} or
     * {@link JobClient#withTls} on the client.
     */
    public JobClient client() {
        return client;
    }

    /** The gateway, which always serves HTTP. */
    public Gateway gateway() {
        return gateway;
    }

    /**
     * Returns a future that completes when the pool has stopped. It completes exceptionally as soon as the gateway or a
     * worker fails.
     */
    public CompletableFuture<Void> stopped() {
        return lifetime.ended();
    }

    /** Stops the workers, each within its grace period, and then the gateway and the broker. */
    @Override
    public void close() {
        lifetime.close();
    }

    /**
     * Describes a pool. A value that cannot be used is refused with {@link IllegalArgumentException}, by {@link #start}
     * at the latest.
     */
    public static final class Builder {
        private static final int MAX_WORKERS = 64;

        /** Long enough to read a large ledger from a data directory. */
        private static final Duration START_TIMEOUT = Duration.ofMinutes(10);

        private final List<JobHandler> handlers = new ArrayList<>();
        private final Map<String, Consumer<Worker.Builder>> described = new LinkedHashMap<>();
        private @Nullable Integer plainWorkers;
        private Consumer<Gateway.Builder> gatewayDescription = gateway -> {};
        private UnaryOperator<Pool> poolDescription = UnaryOperator.identity();
        private int kafkaPort;
        private @Nullable Path dataDirectory;

        private Builder() {}

        /** Gives every worker this handler, besides the built-in and discovered ones. */
        public Builder handler(JobHandler handler) {
            handlers.add(handler);
            return this;
        }

        /**
         * How many workers with default settings it has, named {@code node-1} and so on. By default 1, or none if
         * {@link #worker} adds any.
         */
        public Builder workers(int count) {
            require(count >= 0 && count <= MAX_WORKERS, "the workers must be from 0 to " + MAX_WORKERS);
            plainWorkers = count;
            return this;
        }

        /**
         * Adds a worker with settings of its own, such as {@code worker -> worker.cores(2)}. It replaces any worker
         * that has the same id.
         */
        public Builder worker(String id, Consumer<Worker.Builder> description) {
            described.put(Text.requireNodeId("the node's id", id), description);
            return this;
        }

        /**
         * Changes the gateway's settings, such as {@code gateway -> gateway.placement(mine)}. The changes of several
         * calls are applied in order.
         */
        public Builder gateway(Consumer<Gateway.Builder> description) {
            gatewayDescription = gatewayDescription.andThen(description);
            return this;
        }

        /** Changes the {@link Pool} that points to the embedded broker, as in {@code pool -> pool.named("images")}. */
        public Builder pool(UnaryOperator<Pool> description) {
            poolDescription = description;
            return this;
        }

        /** The broker's port; by default 0, which takes a free one. */
        public Builder kafkaPort(int port) {
            requirePort(port);
            kafkaPort = port;
            return this;
        }

        /** Keeps the broker's data here. A pool that starts on the same directory resumes it. */
        public Builder dataDirectory(Path directory) {
            dataDirectory = directory;
            return this;
        }

        /**
         * Starts the pool, and returns once every worker accepts jobs. After a failure, nothing is left running.
         *
         * @throws EvenkeelException if a port or the data directory is taken, or a server fails
         */
        public EmbeddedPool start() {
            Lifetime lifetime = new Lifetime();
            try {
                return startIn(lifetime);
            } catch (RuntimeException | Error e) {
                lifetime.close();
                if (e instanceof CompletionException && e.getCause() instanceof EvenkeelException failure) {
                    throw failure;
                }
                throw e;
            }
        }

        private EmbeddedPool startIn(Lifetime lifetime) {
            EmbeddedBroker broker = lifetime.start(() -> EmbeddedBroker.start(kafkaPort, dataDirectory, Map.of()));
            Pool pool = poolDescription.apply(Pool.at(broker.bootstrapServers()));
            List<Worker.Builder> workers = workersOf(pool);
            Gateway.Builder description = Gateway.builder(pool).http(0);
            gatewayDescription.accept(description);
            // Serve HTTP last, so that a script that waits for the port can rely on the workers being ready.
            ((BuilderInternals) description).deferHttp();
            Gateway gateway = lifetime.start(description::start, Gateway::stopped);
            GatewayInternals internals = (GatewayInternals) gateway;
            lifetime.awaitTrue("the gateway", START_TIMEOUT, gateway::isReady);
            lifetime.start(() -> WorkerGroup.start(workers), WorkerGroup::stopped);
            lifetime.awaitTrue(
                    "the nodes", START_TIMEOUT, () -> internals.view().executors() >= workers.size());
            internals.serveHttp();
            return new EmbeddedPool(lifetime, pool, gateway);
        }

        private List<Worker.Builder> workersOf(Pool pool) {
            Map<String, Consumer<Worker.Builder>> all = new LinkedHashMap<>();
            IntStream.rangeClosed(1, requireNonNullElse(plainWorkers, described.isEmpty() ? 1 : 0))
                    .forEach(number -> all.put("node-" + number, worker -> {}));
            all.putAll(described);
            List<Worker.Builder> workers = new ArrayList<>();
            all.forEach((id, description) -> {
                Worker.Builder worker = Worker.builder(pool, id);
                handlers.forEach(worker::handler);
                description.accept(worker);
                workers.add(worker);
            });
            return workers;
        }
    }
}
