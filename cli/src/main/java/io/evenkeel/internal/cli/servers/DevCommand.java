package io.evenkeel.internal.cli.servers;

import io.evenkeel.embedded.EmbeddedPool;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.cli.options.PoolOptions;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code evenkeel dev}. */
@Command(name = "dev", description = "Run a broker, a gateway and nodes in one process, for trying things out.")
public final class DevCommand implements Runnable {
    private static final int MAX_NODES = 64;

    @Spec
    private CommandSpec spec;

    @Option(names = "--nodes", paramLabel = "N", description = "How many nodes to run (default: 4).")
    private int nodes = 4;

    @Option(
            names = "--kafka-port",
            paramLabel = "P",
            converter = Port.class,
            description = "The broker's port; 0 takes a free one (default: 9092).")
    private int kafkaPort = 9092;

    @Option(
            names = "--data-dir",
            paramLabel = "D",
            description = "Where its data lives; the same directory resumes it (default: a temporary one).")
    private @Nullable Path dataDirectory;

    @Mixin
    private WorkerOptions worker;

    @Mixin
    private EndpointOptions api;

    @Mixin
    private GatewayOptions gatewayOptions;

    @Mixin
    private PoolOptions pool;

    @Override
    public void run() {
        if (nodes < 0 || nodes > MAX_NODES) {
            throw new BadInputException("--nodes must be from 0 to " + MAX_NODES);
        }
        EmbeddedPool.Builder builder = EmbeddedPool.builder()
                .kafkaPort(kafkaPort)
                .pool(broker -> withFeedTopics(pool.describe(broker)))
                .gateway(gatewayOptions.description(Source.JOBS))
                .gateway(api.description())
                .workers(nodes);
        IntStream.rangeClosed(1, nodes)
                .forEach(number -> builder.worker("node-" + number, node -> worker.describe(node, number - 1)));
        Optional.ofNullable(dataDirectory).ifPresent(builder::dataDirectory);
        try (EmbeddedPool running = BadInputException.checking("", builder::start)) {
            PrintWriter out = spec.commandLine().getOut();
            out.println("Kafka is at " + running.pool().bootstrapServers() + ", with " + Plurals.count(nodes, "node"));
            out.println("The gateway is listening on " + running.gateway().url().orElseThrow());
            running.stopped().join();
        }
    }

    /**
     * Creates the feeds' topics if they are missing. The embedded broker does not create topics automatically, so
     * nobody could otherwise write to a feed.
     */
    private Pool withFeedTopics(Pool described) {
        List<Feed> feeds = gatewayOptions.feeds();
        if (!feeds.isEmpty()) {
            try (Admin admin = new Connection(described).admin()) {
                Set<String> existing = Connection.await(admin.listTopics().names());
                Connection.await(admin.createTopics(feeds.stream()
                                .map(Feed::topic)
                                .filter(topic -> !existing.contains(topic))
                                .map(topic -> new NewTopic(topic, 1, (short) 1))
                                .toList())
                        .all());
            } catch (KafkaException e) {
                throw new EvenkeelException("cannot create the feeds' topics: " + e.getMessage(), e);
            }
        }
        return described;
    }
}
