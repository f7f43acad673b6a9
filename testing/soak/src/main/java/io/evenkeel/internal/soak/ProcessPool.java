package io.evenkeel.internal.soak;

import static java.util.Objects.requireNonNull;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Two gateways and some nodes, each in a process of its own, and the jobs given to them. Thread-safe. */
public final class ProcessPool implements AutoCloseable {
    private static final String SHELL = "/bin/sh";

    private final Class<?> command;
    private final Path folder;
    private final Pool pool;
    private final Path starts;
    private final List<ChildProcess> everStarted = new CopyOnWriteArrayList<>();
    private final Map<String, ChildProcess> nodes = new ConcurrentSkipListMap<>();
    private final Map<String, ChildProcess> gatewaysByUrl = new ConcurrentHashMap<>();
    private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
    private volatile List<Object> gatewayOptions = List.of();

    /**
     * Starts nothing yet. Logs and data go in the folder.
     *
     * @param command the main class of the {@code evenkeel} command
     */
    public ProcessPool(Class<?> command, Path folder, String bootstrapServers) {
        this.command = command;
        this.folder = folder;
        pool = Pool.at(bootstrapServers);
        starts = folder.resolve("starts.txt");
    }

    public Pool pool() {
        return pool;
    }

    Path folder() {
        return folder;
    }

    /** The gateways and nodes that start from now on run the feed of a {@link RecordStream}. */
    void addFeed() {
        gatewayOptions = RecordStream.GATEWAY_OPTIONS;
        try {
            Files.writeString(
                    Files.createDirectories(plugIns().resolve("META-INF/services"))
                            .resolve(JobHandler.class.getName()),
                    EchoHandler.class.getName());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public synchronized ChildProcess start(Object... arguments) {
        ChildProcess child = ChildProcess.start(
                folder.resolve("logs"),
                System.getProperty("java.class.path") + File.pathSeparator + plugIns(),
                command,
                List.of(arguments));
        everStarted.add(child);
        return child;
    }

    /**
     * Starts the embedded broker at the pool's address, always with the same data folder, and waits until it listens.
     */
    public ChildProcess startBroker() {
        ChildProcess broker = start(
                "broker",
                "--port",
                pool.bootstrapServers().replaceFirst(".*:", ""),
                "--data-dir",
                folder.resolve("kafka"));
        broker.address();
        return broker;
    }

    public ChildProcess startNode(String id, int cores) {
        ChildProcess node = start(
                "node",
                "--bootstrap-servers",
                pool.bootstrapServers(),
                "--id",
                id,
                "--cores",
                cores,
                "--allow-command",
                SHELL,
                "--grace",
                "2s");
        nodes.merge(id, node, (earlier, later) -> earlier.process().isAlive() ? earlier : later);
        return node;
    }

    public void startGateway(Object... options) {
        ChildProcess gateway = start(Stream.concat(
                        Stream.of("gateway", "--bootstrap-servers", pool.bootstrapServers(), "--port", 0),
                        Stream.concat(gatewayOptions.stream(), Stream.of(options)))
                .toArray());
        gatewaysByUrl.put(gateway.address(), gateway);
    }

    public ChildProcess node(String id) {
        return requireNonNull(nodes.get(id));
    }

    /** Returns the URLs of the gateways whose process is still alive. */
    public List<String> urls() {
        gatewaysByUrl.values().removeIf(gateway -> !gateway.process().isAlive());
        return List.copyOf(gatewaysByUrl.keySet());
    }

    public ChildProcess gateway(String url) {
        return requireNonNull(gatewaysByUrl.get(url));
    }

    /** Waits until every gateway is ready and sees every node take jobs, and returns the active one's URL. */
    public String awaitHealthy() {
        AtomicReference<Optional<String>> active = new AtomicReference<>(Optional.empty());
        Monotonic.waitUntil(
                () -> {
                    active.set(activeIfHealthy());
                    return requireNonNull(active.get()).isPresent();
                },
                ChildProcess.PATIENCE);
        return requireNonNull(active.get())
                .orElseThrow(() -> new EvenkeelException("the pool did not become healthy; see " + folder));
    }

    /** Submits a job that notes the start of each attempt in a file, and then runs a line of shell. */
    public void submit(JobClient client, String id, long costMs, String script) {
        client.submit(Job.newBuilder()
                .setId(id)
                .setType(JobRules.COMMAND)
                .setCost(costMs)
                .setMaxAttempts(JobRules.MAX_ATTEMPTS)
                .setArgs(List.of(
                        SHELL,
                        "-c",
                        "echo $EVENKEEL_JOB_ID $EVENKEEL_ATTEMPT $EVENKEEL_NODE >> \"$0\"; " + script,
                        starts.toString()))
                .build());
        acknowledged.add(id);
    }

    /** The start of an attempt, as the job itself noted it. */
    public record Start(String job, int attempt, String node) {}

    public List<Start> starts() {
        try {
            String text = Files.exists(starts) ? Files.readString(starts) : "";
            return text.substring(0, text.lastIndexOf('\n') + 1)
                    .lines()
                    .map(line -> line.split(" ", 3))
                    .map(words -> new Start(words[0], Integer.parseInt(words[1]), words[2]))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Set<String> acknowledged() {
        return Set.copyOf(acknowledged);
    }

    @Override
    public synchronized void close() {
        everStarted.forEach(ChildProcess::kill);
    }

    private Path plugIns() {
        return folder.resolve("plug-ins");
    }

    private Optional<String> activeIfHealthy() {
        try {
            List<String> active = new ArrayList<>();
            for (String url : urls()) {
                GatewayHttp http = new GatewayHttp(url);
                if (http.get("/health/ready").path("role").asText().equals("active")) {
                    active.add(url);
                }
                if (http.get("/v1/nodes")
                                .valueStream()
                                .filter(node -> node.has("cores"))
                                .count()
                        < nodes.values().stream()
                                .filter(node -> node.process().isAlive())
                                .count()) {
                    return Optional.empty();
                }
            }
            return active.size() == 1 ? Optional.of(active.get(0)) : Optional.empty();
        } catch (GatewayException e) {
            return Optional.empty();
        }
    }
}
