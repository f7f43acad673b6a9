package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.learning.Kinds;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Assignment;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Batches whose costs are missing or wrong. */
class LearningTest extends Scenario {
    private static final int CORES = 30;

    /** What the jobs of a batch claim, given what they all really take. */
    enum Claims {
        EXACT(0.92, (times, job) -> times.get(job)),
        NONE(1.05, (times, job) -> 0),
        TOO_HIGH(0.92, (times, job) -> 100 * times.get(job)),
        TOO_LOW(1.05, (times, job) -> Math.max(1, times.get(job) / 100)),
        ALL_A_MINUTE(1.05, (times, job) -> MINUTE),
        SHUFFLED(1.15, (times, job) -> times.get(times.size() - 1 - job));

        final double limit;
        final ToLongBiFunction<List<Long>, Integer> claim;

        Claims(double limit, ToLongBiFunction<List<Long>, Integer> claim) {
            this.limit = limit;
            this.claim = claim;
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBatchKeepsUpWithAnIdealSharedQueue(Claims claims) {
        double ratios = 0;
        for (int seed = 1; seed <= 5; seed++) {
            configure(JobSettings.DEFAULT);
            nodes(2, 4, 8, 16);
            Random random = new Random(seed);
            List<Long> times = Stream.generate(
                            () -> InMemoryPool.TICK_MS * (long) Math.ceil(7.1 * Math.exp(random.nextGaussian())))
                    .limit(1200)
                    .toList();
            IntStream.range(0, times.size())
                    .forEach(i -> submit(job("j" + i, claims.claim.applyAsLong(times, i), times.get(i))
                            .setBatch("b")));
            ratios += (double) timeUntilEnded(times.size()) / sharedQueue(times);
        }

        assertThat(ratios / 5).isLessThan(claims.limit);
    }

    @Test
    void jobsThatClaimAMinuteAreAboutAsFastAsWithTrueCosts() {
        List<Long> times = Stream.of(50L, MINUTE)
                .map(claim -> {
                    configure(JobSettings.DEFAULT);
                    nodes(4, 4, 4);
                    submit("j", 240, job("", claim, 50));
                    return timeUntilEnded(240);
                })
                .toList();

        assertThat(times).allSatisfy(time -> assertThat(time).isLessThan(1500));
    }

    @Test
    void whatIsLearnedIsScaledBySpeedAndCoresAndSurvivesAFailover() {
        pool.startNode(
                "fast",
                ExecutorInfo.newBuilder()
                        .setCores(4)
                        .setSpeed(2.0)
                        .setMemoryMb(0)
                        .setTypes(List.of("sleep"))
                        .setRecalls(true)
                        .build());
        submit("j", 10, job("", 0, 500).setKind("render").setCores(2));
        submit("k", 10, job("", 100, 500).setKind("priced"));
        runUntilEnded(20, MINUTE);
        pool.restartGateway();

        submit(job("next", 0, 500).setKind("render"));
        submit(job("corrected", 300, 500).setKind("priced"));
        runUntilEnded(22, MINUTE);

        assertThat(starts().subList(starts().size() - 2, starts().size()))
                .extracting(Assignment::getEstimate)
                .containsExactly(2000L, 3000L);
    }

    @Test
    void aNewKindGetsOneTaskForEachCoreWhateverItClaims() {
        nodes(2, 4);
        submit("j", 100, job("", 1, MINUTE));
        pool.run(30 * SECOND);

        assertThat(starts()).hasSize(6);
    }

    @Test
    void theTableOfKindsIsBounded() {
        nodes(500);
        IntStream.range(0, Kinds.MAX_KINDS + 10)
                .forEach(i -> submit(job("j" + i, 0, 1).setKind("k" + i)));
        runUntilEnded(Kinds.MAX_KINDS + 10, MINUTE);

        assertThat(pool.state().kinds()).hasSize(Kinds.MAX_KINDS).doesNotContainKey("k0");
    }

    private static long sharedQueue(List<Long> times) {
        Queue<Long> freeAt = new PriorityQueue<>(Collections.nCopies(CORES, 0L));
        times.forEach(time -> freeAt.add(freeAt.remove() + time));
        return Collections.max(freeAt);
    }
}
