package io.evenkeel.internal.cli.demo;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.cli.progress.ProgressMeter;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.embedded.WorkerGroup;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.StringDeserializer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code evenkeel demo}. */
@Command(
        name = "demo",
        description = "Run one skewed topic on four unlike servers, with a consumer group and with Evenkeel.")
public final class DemoCommand implements Runnable {
    private static final Duration TIMEOUT = Duration.ofMinutes(2);
    private static final int PARTITIONS = Servers.ALL_CORES;
    private static final String TYPE = "order";

    @Spec
    private CommandSpec spec;

    private final Servers group = new Servers();
    private final Servers evenkeel = new Servers();

    @Override
    public void run() {
        PrintWriter out = spec.commandLine().getOut();
        try (Lifetime lifetime = new Lifetime()) {
            spec.commandLine().getErr().println("Starting Kafka, a consumer group and an Evenkeel pool...");
            EmbeddedBroker broker = lifetime.start(() -> EmbeddedBroker.start(0, null, Map.of()));
            Pool pool = Pool.at(broker.bootstrapServers());
            Connection connection = new Connection(pool);
            SkewedTopic.create(connection, PARTITIONS);
            PlainGroup plain =
                    lifetime.start(() -> new PlainGroup(broker.bootstrapServers(), group), PlainGroup::ended);
            startPool(pool, lifetime);
            lifetime.awaitTrue("the consumer group", TIMEOUT, plain::isBalanced);

            out.printf(
                    "%nBoth sides read the same %d records from %d partitions, some"
                            + " of which are much busier than others.%n"
                            + "Each side has %d cores, and neither knows what a record costs.%n",
                    SkewedTopic.RECORDS, PARTITIONS, Servers.ALL_CORES);
            SkewedTopic.write(connection, PARTITIONS);
            LoadBars bars = new LoadBars(out, ProgressMeter.hasTerminal(), group, evenkeel);
            lifetime.awaitTrue("the records to be handled", TIMEOUT, () -> {
                bars.drawIfDue();
                return Math.min(group.done(), evenkeel.done()) >= SkewedTopic.RECORDS;
            });
            bars.draw();
            conclude(out);
        }
    }

    /** Returns when every node has a part of the topic. */
    private void startPool(Pool pool, Lifetime lifetime) {
        Gateway gateway = lifetime.start(
                Gateway.builder(pool)
                        .feed(Feed.of(SkewedTopic.NAME, TYPE).direct().ordered())::start,
                Gateway::stopped);
        lifetime.awaitTrue("the gateway", TIMEOUT, gateway::isReady);
        List<Worker.Builder> workers = IntStream.range(0, Servers.CORES.size())
                .mapToObj(server -> Worker.builder(pool, Servers.name(server))
                        .cores(Servers.CORES.get(server))
                        .handler(RecordHandler.of(
                                TYPE, new StringDeserializer(), new StringDeserializer(), (order, attempt) -> {
                                    evenkeel.work(server, order);
                                    return Completion.succeeded();
                                })))
                .toList();
        lifetime.start(() -> WorkerGroup.start(workers), WorkerGroup::stopped);
        lifetime.awaitTrue(
                "the nodes",
                TIMEOUT,
                () -> ((GatewayInternals) gateway)
                        .view().feeds().stream().anyMatch(feed -> feed.isLeasedOut(workers.size(), PARTITIONS)));
    }

    private void conclude(PrintWriter out) {
        if (group.outOfOrder() + evenkeel.outOfOrder() > 0) {
            throw new EvenkeelException("some records ran out of the order of their key");
        }
        out.printf(
                Locale.ROOT,
                "%nThe consumer group took %.1f s, because each partition stays with one consumer.%n"
                        + "Evenkeel took %.1f s: its nodes agreed on one level of load, and moved keys to reach it.%n"
                        + "Both kept every key's records in order.%n",
                group.seconds(),
                evenkeel.seconds());
    }
}
