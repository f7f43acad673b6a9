package io.evenkeel.internal.consensus;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.guarantees.Conservation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** The first three guarantees, on random graphs and inputs, over a network that delays, reorders and repeats. */
class UnrulyNetworkTest {
    private record Delivery(int recipient, RoundMessage message) {}

    @Property(tries = 150, seed = "2104")
    void randomDigraphs(@ForAll @IntRange(min = 1, max = 200) int size, @ForAll long seed, @ForAll Split split) {
        Random random = new Random(seed);
        check(new Topology.Seeded(seed, 2 + random.nextInt(8)), size, split, random);
    }

    @Property(tries = 150, seed = "3126")
    void theDefaultGraph(@ForAll @IntRange(min = 1, max = 200) int size, @ForAll long seed, @ForAll Split split) {
        check(new Topology.DeBruijn(), size, split, new Random(seed));
    }

    @Property(tries = 60, seed = "7")
    void rings(@ForAll @IntRange(min = 1, max = 20) int size, @ForAll long seed, @ForAll Split split) {
        check(new Topology.Ring(), size, split, new Random(seed));
    }

    private static void check(Topology topology, int size, Split split, Random random) {
        Cluster cluster = Cluster.of(topology, randomInputs(size, random));
        StepRules rules = cluster.rules(split, random.nextLong(), random.nextBoolean() ? 0 : random.nextInt(1_000_000));
        Conservation conservation = new Conservation(size);

        List<Outcome> outcomes = runUnruly(cluster, rules, conservation, random);

        assertThat(conservation.roundsChecked())
                .isEqualTo(cluster.verify(outcomes).get(0).rounds());
        assertThat(outcomes).as("the same step on an orderly network").isEqualTo(cluster.run(rules));
    }

    private static List<Outcome> runUnruly(Cluster cluster, StepRules rules, Conservation conservation, Random random) {
        List<Delivery> network = new ArrayList<>();
        List<ConsensusNode> nodes = new ArrayList<>();
        for (Neighbourhood place : cluster.graph().neighbourhoods()) {
            nodes.add(ConsensusNode.start(rules, place, cluster.inputs().get(place.rank()), sent -> {
                conservation.sent(sent.sender(), sent.pass(), sent.round(), sent.mass(), sent.tokens());
                Arrays.stream(sent.recipients()).forEach(rank -> network.add(new Delivery(rank, sent)));
                // Nodes share partitions, so they also see records that are not meant for them.
                network.add(new Delivery(random.nextInt(cluster.inputs().size()), sent));
            }));
        }
        while (!network.isEmpty()) {
            Collections.swap(network, random.nextInt(network.size()), network.size() - 1);
            boolean repeatLater = random.nextInt(10) == 0;
            Delivery next = repeatLater ? network.get(network.size() - 1) : network.remove(network.size() - 1);
            nodes.get(next.recipient()).receive(next.message());
        }
        return nodes.stream().map(node -> node.outcome().orElseThrow()).toList();
    }

    /** From tiny to huge capacities, idle to overfull, with drained nodes, and from no demand to far too much. */
    private static List<NodeInput> randomInputs(int size, Random random) {
        long scale = (long) Math.pow(10, random.nextInt(10));
        double fullest = List.of(0.0, 0.1, 1.0, 1.3).get(random.nextInt(4));
        double demand = List.of(0.0, 0.0001, 0.1, 1.0, 4.0).get(random.nextInt(5));
        List<NodeInput> inputs = new ArrayList<>();
        for (int rank = 0; rank < size; rank++) {
            long capacity = random.nextInt(12) == 0 ? 0 : 1 + random.nextLong(2 * scale);
            long arrivals = random.nextBoolean() ? 0 : Math.round(2 * scale * demand * random.nextDouble());
            inputs.add(new NodeInput(capacity, Math.round(capacity * fullest * random.nextDouble()), arrivals));
        }
        return inputs;
    }
}
