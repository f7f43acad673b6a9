package io.evenkeel.internal.consensus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.consensus.graph.Topology;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One test for each place where the printed algorithm must not be followed. */
class CorrectionsTest {
    @ParameterizedTest
    @EnumSource(Split.class)
    void theRemainderIsTakenFromTheMassThatItIsAddedTo(Split split) {
        Shares shares = split.share(new long[] {1009}, new long[] {10}, 4, new SplitMix64(1L));

        assertThat(shares.massByLane(4)).containsExactly(1009);
        assertThat(shares.tokensByLane(4)).containsExactly(10);
    }

    @Test
    void votesRestartWhenTheDiameterIsOne() {
        Cluster cluster = Cluster.of(new Topology.Complete(), List.of(idle(100, 90), idle(300, 0), idle(100, 60)));

        assertThat(cluster.graph().diameter()).isEqualTo(1);
        assertThat(cluster.solve().get(0).rounds()).isEqualTo(2);
    }

    @Test
    void theWorkloadLeavesOutWhatIsAlreadyOccupied() {
        Cluster cluster = Cluster.of(new NodeInput(1000, 100, 900), new NodeInput(2000, 500, 0));

        assertThat(cluster.solve()).extracting(Outcome.Agreed::workload).containsExactly(400L, 500L);
    }

    @Test
    void allNodesUseTheLevelOfTheSharedVoteWhileTheirOwnRatiosStraddleIt() {
        Cluster cluster =
                Cluster.of(new Topology.Ring(), List.of(idle(100, 200), idle(100, 0), idle(100, 0), idle(100, 0)));

        assertThat(cluster.solve()).extracting(Outcome.Agreed::level).containsOnly(500_000L);
    }

    @Test
    void aWholeNumberMeanStopsPromptly() {
        int[] offsets = new Random(1).ints(500, 0, 100).toArray();
        Cluster halfFull = Cluster.of(1000, rank -> idle(200, 100 + (rank % 2 == 0 ? 1 : -1) * offsets[rank / 2]));
        StepRules rules = halfFull.rules();

        assertThat(halfFull.solve().get(0)).satisfies(outcome -> {
            assertThat(outcome.level()).isEqualTo(500_000);
            assertThat(outcome.rounds()).isLessThanOrEqualTo(12);
        });
        assertThat(halfFull.run(vary(rules, rules.tokenFactor(), 1, 12)))
                .as("with the paper's tolerance")
                .hasOnlyElementsOfType(Outcome.Failed.class);
    }

    @ParameterizedTest
    @EnumSource(Split.class)
    void aSplitDoesNotDrawOnceForEachToken(Split split) {
        SplitMix64 source = new SplitMix64(1L);
        AtomicInteger draws = new AtomicInteger();
        Shares shares = split.share(new long[] {3_000_000_007L}, new long[] {5_000_000}, 32, () -> {
            draws.incrementAndGet();
            return source.nextLong();
        });

        assertThat(draws).hasValueLessThan(10 * 32);
        for (int recipient = 0; recipient < 32; recipient++) {
            long[] tokens = {0};
            shares.credit(recipient, 32, new long[1], tokens);
            assertThat(tokens[0]).isBetween(150_000L, 162_500L);
        }
    }

    @Test
    void tokensArePlentifulEvenWhenEveryCapacityIsOne() {
        Cluster cluster = Cluster.of(40, rank -> idle(1, rank % 2));

        assertThat(cluster.solve().get(0).rounds()).isLessThanOrEqualTo(8);
        assertThat(cluster.run(vary(cluster.rules(), 1, 2, 8)))
                .as("without the token factor")
                .hasOnlyElementsOfType(Outcome.Failed.class);
    }

    @Test
    void aNodeAboveTheLevelGetsNothingAndDoesNotLiftTheOthers() {
        Cluster cluster = Cluster.of(new NodeInput(1000, 900, 0), new NodeInput(1000, 100, 300), idle(2000, 200));

        assertThat(cluster.solve()).extracting(Outcome.Agreed::workload).containsExactly(0L, 100L, 400L);
    }

    @Test
    void overloadCapsTheLevelAtFull() {
        Cluster cluster = Cluster.of(new NodeInput(1000, 200, 2500), idle(3000, 4000), new NodeInput(1000, 1200, 0));

        assertThat(cluster.solve())
                .extracting(Outcome.Agreed::level, Outcome.Agreed::workload)
                .containsExactly(tuple(1_000_000L, 800L), tuple(1_000_000L, 3000L), tuple(1_000_000L, 0L));
    }

    @Test
    void theRoundLimitIsAFailureOnEveryNodeAndNeverAnAnswer() {
        Cluster cluster = Cluster.of(new Topology.Ring(), List.of(idle(100, 90), idle(300, 0), idle(100, 60)));

        assertThat(cluster.run(vary(cluster.rules(), 1000, 2, 5)))
                .containsOnly(new Outcome.Failed("pass 1 did not settle within its limit of 5 rounds"));
    }

    @Test
    void aNodeFarLargerThanPlannedForFailsWithTheLimitNamed() {
        StepRules plannedForASmallNode = Cluster.of(idle(100, 10)).rules();

        assertThat(Cluster.of(new NodeInput(1L << 41, 1L << 40, 10)).run(plannedForASmallNode))
                .containsOnly(
                        new Outcome.Failed("capacities and arrivals overflow this step's limit of 8796093 in all"));
    }

    private static NodeInput idle(long capacity, long arrivals) {
        return new NodeInput(capacity, 0, arrivals);
    }

    private static StepRules vary(StepRules rules, long tokenFactor, int tolerance, int roundLimit) {
        return new StepRules(
                rules.seed(),
                rules.resolution(),
                tokenFactor,
                rules.split(),
                rules.diameter(),
                rules.votePeriod(),
                tolerance,
                roundLimit,
                0);
    }
}
