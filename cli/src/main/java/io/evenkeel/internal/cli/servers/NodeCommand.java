package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.cli.BadInputException;
import io.evenkeel.internal.cli.Lifetime;
import io.evenkeel.internal.cli.PoolOptions;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.LoadSource;
import io.evenkeel.node.SchedulerNode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code evenkeel node}. */
@Command(name = "node", description = "Run one server's scheduler node.")
public final class NodeCommand implements Runnable {
    private enum LoadKind {
        FIXED,
        MACHINE
    }

    @Spec
    private CommandSpec spec;

    @Option(names = "--bootstrap-servers", paramLabel = "B", required = true, description = "Kafka's host:port.")
    private String bootstrapServers;

    @Option(names = "--id", paramLabel = "ID", required = true, description = "The node's name, unique in the pool.")
    private String id;

    @Option(
            names = "--cores",
            paramLabel = "N",
            description = "The cores that it offers (default: the machine's, or the container's).")
    private @Nullable Integer cores;

    @Option(
            names = "--speed",
            paramLabel = "X",
            description = "Of one core, as a multiple of the reference core's (default: 1).")
    private double speed = 1;

    @Option(
            names = "--load",
            paramLabel = "fixed|machine",
            description =
                    "Where occupied work comes from: --busy, or the machine's measured CPU load (default: fixed).")
    private LoadKind load = LoadKind.FIXED;

    @Option(names = "--busy", paramLabel = "CORES", description = "Cores that are always in use (default: 0).")
    private double busy;

    @Mixin
    private PoolOptions pool;

    @Override
    public void run() {
        Pool target = pool.at(bootstrapServers);
        LoadSource source = BadInputException.checking("", this::loadSource);
        try (Lifetime lifetime = new Lifetime()) {
            lifetime.start(
                    () -> BadInputException.checking("", () -> SchedulerNode.start(target, id, source)),
                    SchedulerNode::stopped);
            spec.commandLine().getOut().println("Node " + id + " is joining the " + target);
            lifetime.awaitEnd();
        }
    }

    private LoadSource loadSource() {
        if (load == LoadKind.FIXED) {
            return LoadSource.fixed(cores == null ? Runtime.getRuntime().availableProcessors() : cores, speed, busy);
        }
        if (cores != null || busy != 0) {
            throw new BadInputException(
                    "--load machine measures the cores and how busy they are; leave out --cores and --busy");
        }
        return LoadSource.machine(speed);
    }
}
