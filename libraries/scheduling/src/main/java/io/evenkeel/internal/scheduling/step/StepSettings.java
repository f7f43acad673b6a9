package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.text.Durations;
import java.time.Duration;

/**
 * How a gateway runs its steps.
 *
 * @param interval when steps open
 * @param horizon the span of time that each step plans for; with an automatic interval, the upper limit on that span
 * @param timeout how long a step may take before it is abandoned
 * @param stallTimeout how long a node waits in one round before it says whom it is waiting for; with an automatic
 *     interval, the upper limit on that time
 * @param seed with the step's number, the source of all its randomness
 */
public record StepSettings(
        Interval interval,
        Duration horizon,
        Duration timeout,
        Duration stallTimeout,
        Topology topology,
        Split split,
        long seed) {
    public static final StepSettings DEFAULT = new StepSettings(
            Interval.AUTO,
            Duration.ofSeconds(10),
            Duration.ofSeconds(30),
            Duration.ofSeconds(2),
            new Topology.DeBruijn(),
            Split.EVEN,
            0);

    public StepSettings {
        if (horizon.toMillis() < 1 || timeout.toMillis() < 1 || stallTimeout.toMillis() < 1) {
            throw new IllegalArgumentException("the horizon and the timeouts must be at least 1ms");
        }
        if (interval.millis() > horizon.toMillis()) {
            throw new IllegalArgumentException(
                    "the interval (%s) is longer than the horizon (%s), which would leave servers idle"
                            .formatted(Durations.format(interval.period().orElseThrow()), Durations.format(horizon)));
        }
    }

    public StepSettings withTiming(Interval newInterval, Duration newHorizon) {
        return new StepSettings(newInterval, newHorizon, timeout, stallTimeout, topology, split, seed);
    }

    public StepSettings withConsensus(Topology newTopology, Split newSplit, long newSeed) {
        return new StepSettings(interval, horizon, timeout, stallTimeout, newTopology, newSplit, newSeed);
    }

    /** The rules of the step with this number. */
    public StepRules rules(long step, Graph graph, long totalWork, long levelHint) {
        return StepRules.of(graph, totalWork, split, StepRules.deriveSeed(seed, step), levelHint);
    }

    /**
     * The partition of the exchange topic that a node writes. A round costs a node more for each partition that it
     * reads, so nodes with the same out-neighbours share a partition. In a de Bruijn graph, a node's out-neighbours are
     * consecutive ranks, and the first of them decides the partition. All the in-neighbours of any node then write to
     * one or two partitions, however large the pool is.
     */
    public int partition(Neighbourhood place, int nodes, int partitions) {
        return topology instanceof Topology.DeBruijn || topology instanceof Topology.Complete
                ? (int) ((long) place.out()[0] * partitions / nodes)
                : place.rank() % partitions;
    }

    /** Whether in pools up to this size every node hears all others, and so all use the first partition. */
    public boolean sharesOnePartition(int nodes) {
        return topology instanceof Topology.Complete
                || (topology instanceof Topology.DeBruijn && nodes <= Topology.DEFAULT_DEGREE);
    }
}
