package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.jobs.Labels;
import io.evenkeel.worker.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of a node, whether it runs alone or with the rest of a pool. */
final class WorkerOptions {
    @Option(
            names = "--cores",
            paramLabel = "N",
            description = "The cores that a node offers (default: the machine's, or the container's).")
    private @Nullable Integer cores;

    @Option(
            names = "--speed",
            paramLabel = "X",
            description = "Of one core, as a multiple of the reference core's (default: 1).")
    private double speed = 1;

    @Option(
            names = "--memory-mb",
            paramLabel = "N",
            description = "The memory that jobs may claim (default: the machine's, or the container's).")
    private @Nullable Integer memoryMb;

    @Option(
            names = "--label",
            paramLabel = "NAME[=VALUE]",
            split = ",",
            description = "A label that jobs can require; repeatable.")
    private List<String> labels = new ArrayList<>();

    @Option(
            names = "--resource",
            paramLabel = "NAME=COUNT",
            split = ",",
            description = "Something countable that each node has, such as gpu=4; repeatable.")
    private Map<String, Integer> resources = new TreeMap<>();

    @Option(
            names = "--advertised-host",
            paramLabel = "HOST",
            description = "Where a gang's other tasks reach it (default: the machine's name).")
    private @Nullable String host;

    @Mixin
    private HandlerOptions handlers;

    @Option(
            names = "--grace",
            paramLabel = "TIME",
            description = "How long running jobs have to finish at a shutdown (default: 20s).")
    private @Nullable Duration grace;

    /**
     * Applies the options to a worker's builder. Throws {@link IllegalArgumentException} with a message for the user.
     *
     * @param place the node's index among the nodes that these options describe, from 0. Its devices are numbered from
     *     {@code place × count}, so that no two nodes share one
     */
    void describe(Worker.Builder builder, int place) {
        resources.forEach((name, count) -> builder.resource(name.strip(), count, place * count));
        Optional.ofNullable(host).ifPresent(builder::advertisedHost);
        builder.speed(speed);
        Optional.ofNullable(cores).ifPresent(builder::cores);
        Optional.ofNullable(memoryMb).ifPresent(builder::memoryMb);
        Optional.ofNullable(grace).ifPresent(builder::grace);

        Labels.parse(labels).forEach(builder::label);
        handlers.describe(builder);
    }
}
