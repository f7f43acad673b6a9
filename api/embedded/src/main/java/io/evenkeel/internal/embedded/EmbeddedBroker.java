package io.evenkeel.internal.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.messaging.EvenkeelException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;
import org.jspecify.annotations.Nullable;

/** A single Kafka broker and its KRaft controller, listening on loopback. */
public final class EmbeddedBroker implements AutoCloseable {
    private static final String HOST = "127.0.0.1";

    private final KafkaRaftServer server;
    private final int port;
    private final DataDirectory directory;

    private EmbeddedBroker(KafkaRaftServer server, int port, DataDirectory directory) {
        this.server = server;
        this.port = port;
        this.directory = directory;
    }

    /** A broker on a free port, whose data goes when it stops. */
    public static EmbeddedBroker temporary() {
        return start(0, null, Map.of());
    }

    /** A broker whose controller is on a free port. */
    public static EmbeddedBroker start(int port, @Nullable Path dataDirectory, Map<String, String> overrides) {
        return start(port, 0, dataDirectory, overrides);
    }

    /**
     * Returns once the broker accepts clients.
     *
     * @param port 0 for a free one, and likewise {@code pinnedControllerPort}
     * @param dataDirectory made if missing and resumed if not; null for a temporary one
     * @param overrides broker properties that replace the defaults
     * @throws IllegalArgumentException if the directory cannot be used
     */
    public static EmbeddedBroker start(
            int port, int pinnedControllerPort, @Nullable Path dataDirectory, Map<String, String> overrides) {
        DataDirectory directory = dataDirectory == null ? DataDirectory.temporary() : DataDirectory.lock(dataDirectory);
        try {
            int clientPort;
            int controllerPort;
            try (ServerSocket client = listen(port);
                    ServerSocket controller = listen(pinnedControllerPort)) {
                clientPort = client.getLocalPort();
                controllerPort = controller.getLocalPort();
            }
            Map<String, String> config = config(clientPort, controllerPort, directory.logs());
            config.putAll(overrides);
            KafkaRaftServer server = boot(new KafkaConfig(config, false), directory.logs());
            return new EmbeddedBroker(server, clientPort, directory);
        } catch (Exception e) {
            directory.close();
            throw new EvenkeelException(
                    "cannot start a broker on %s:%d%s: %s"
                            .formatted(
                                    HOST,
                                    port,
                                    pinnedControllerPort == 0
                                            ? ""
                                            : " with its controller on port " + pinnedControllerPort,
                                    e.getMessage()),
                    e);
        }
    }

    public String bootstrapServers() {
        return HOST + ":" + port;
    }

    @Override
    public void close() {
        try (directory) {
            server.shutdown();
            server.awaitShutdown();
        }
    }

    private static KafkaRaftServer boot(KafkaConfig config, Path logs) throws Exception {
        if (!Files.exists(logs.resolve("meta.properties"))) {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(config.nodeId())
                    // The same for every embedded broker, so that several can be configured to form a cluster.
                    .setClusterId("ZXZlbmtlZWwtYnJva2VyIQ")
                    .setControllerListenerName("CONTROLLER")
                    .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                    .setMetadataLogDirectory(logs.toString())
                    .addDirectory(logs.toString())
                    .run();
        }
        KafkaRaftServer server = new KafkaRaftServer(config, Time.SYSTEM);
        try {
            server.startup();
        } catch (RuntimeException e) {
            server.shutdown();
            throw e;
        }
        return server;
    }

    private static ServerSocket listen(int port) throws IOException {
        return new ServerSocket(port, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    }

    private static Map<String, String> config(int port, int controllerPort, Path logs) {
        Map<String, String> config = new HashMap<>();
        config.put("process.roles", "broker,controller");
        config.put("node.id", "1");
        config.put("log.dirs", logs.toString());
        config.put("listeners", "CLIENT://%s:%d,CONTROLLER://%s:%d".formatted(HOST, port, HOST, controllerPort));
        config.put("listener.security.protocol.map", "CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT");
        config.put("inter.broker.listener.name", "CLIENT");
        config.put("controller.listener.names", "CONTROLLER");
        config.put("controller.quorum.voters", "1@%s:%d".formatted(HOST, controllerPort));
        config.put("auto.create.topics.enable", "false");
        for (String internal : List.of("offsets.topic", "transaction.state.log", "share.coordinator.state.topic")) {
            config.put(internal + ".replication.factor", "1");
            config.put(internal + ".num.partitions", "1");
        }
        config.put("transaction.state.log.min.isr", "1");
        config.put("share.coordinator.state.topic.min.isr", "1");
        config.put("group.initial.rebalance.delay.ms", "0");
        // So that it allows every election timeout that a gateway does.
        config.put("group.min.session.timeout.ms", "2000");
        // There is no other broker to hand partitions to, and asking takes seconds.
        config.put("controlled.shutdown.enable", "false");
        config.put("broker.heartbeat.interval.ms", "500");
        config.put("log.cleaner.dedupe.buffer.size", String.valueOf(32 << 20));
        return config;
    }
}
