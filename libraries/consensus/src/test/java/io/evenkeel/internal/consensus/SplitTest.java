package io.evenkeel.internal.consensus;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.junit.jupiter.api.Test;

class SplitTest {
    @Property(tries = 500, seed = "53")
    void whatTheRecipientsTakeIsAllThatWasHeldAndFairlyValued(
            @ForAll Split split,
            @ForAll long seed,
            @ForAll @IntRange(min = 1, max = 40) int recipients,
            @ForAll @IntRange(min = 1, max = 12) int lanes) {
        Random random = new Random(seed);
        long[] mass = amounts(random, lanes);
        long[] tokens = amounts(random, lanes);

        Shares shares = split.share(mass, tokens, recipients, new SplitMix64(seed));

        long[] takenMass = new long[lanes];
        long[] takenTokens = new long[lanes];
        for (int index = 0; index < recipients; index++) {
            shares.credit(index, recipients, takenMass, takenTokens);
            long[] oneMass = new long[lanes];
            long[] oneTokens = new long[lanes];
            shares.credit(index, recipients, oneMass, oneTokens);
            for (int lane = 0; lane < lanes; lane++) {
                if (tokens[lane] > 0) {
                    long value = mass[lane] / tokens[lane];
                    assertThat(oneMass[lane]).isBetween(value * oneTokens[lane], (value + 1) * oneTokens[lane]);
                }
                if (split == Split.EVEN) {
                    assertThat(oneTokens[lane] - tokens[lane] / recipients).isBetween(0L, 1L);
                }
            }
        }
        assertThat(takenMass).isEqualTo(mass).isEqualTo(shares.massByLane(recipients));
        assertThat(takenTokens).isEqualTo(tokens).isEqualTo(shares.tokensByLane(recipients));
    }

    @Test
    void anEvenSplitDoesNotGrowWithItsRecipients() {
        Shares shares = Split.EVEN.share(new long[] {3_000_000_007L}, new long[] {5_000_011}, 2000, new SplitMix64(1L));

        assertThat(shares.size()).isEqualTo(2000);
        assertThat(shares.runs()).hasSize(4 * 3);
    }

    /** From none, through fewer than the recipients, to billions. */
    private static long[] amounts(Random random, int lanes) {
        return random.ints(lanes, 0, 36)
                .mapToLong(bits -> random.nextLong(1L << bits))
                .toArray();
    }
}
