package io.evenkeel.internal.consensus.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class TopologyTest {
    @Property(tries = 40, seed = "11")
    void theDeBruijnFormulasMatchASearchOfTheSameEdges(@ForAll @IntRange(min = 1, max = 1100) int size) {
        Graph graph = new Topology.DeBruijn().over(names(size));
        Graph searched = new ListedGraph(
                names(size), rank -> Arrays.stream(graph.neighbourhood(rank).out()));

        assertThat(graph.diameter()).isEqualTo(searched.diameter());
        for (int rank = 0; rank < size; rank++) {
            assertThat(graph.neighbourhood(rank).in())
                    .isEqualTo(searched.neighbourhood(rank).in());
            assertThat(graph.neighbourhood(rank).out()).hasSize(Math.min(size, 32));
        }
    }

    @Test
    void aGraphThatIsNotStronglyConnectedIsRefusedWithAWitness() {
        Topology chain = new Topology.Edges(Map.of("n0", Set.of("n1"), "n1", Set.of("n2"), "n2", Set.of("n1")));

        assertThatThrownBy(() -> chain.over(names(3)))
                .hasMessage("the graph is not strongly connected: 'n1' cannot reach 'n0'");
    }

    @Test
    void aRingIsAsLongAsItsSizeAndHasALimit() {
        assertThat(new Topology.Ring().over(names(10)).diameter()).isEqualTo(9);
        assertThatThrownBy(() -> new Topology.Ring().over(names(300))).hasMessageContaining("limit of 256");
    }

    @Test
    void aRandomGraphFollowsItsSeed() {
        assertThat(firstNodesTargets(1)).isEqualTo(firstNodesTargets(1)).isNotEqualTo(firstNodesTargets(2));
    }

    private static int[] firstNodesTargets(long seed) {
        return new Topology.Seeded(seed, 4).over(names(100)).neighbourhood(0).out();
    }

    private static List<String> names(int size) {
        return IntStream.range(0, size).mapToObj(rank -> "n" + rank).toList();
    }
}
