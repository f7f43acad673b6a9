package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Step 5: how a node shares out its tokens. The mass is cut into tokens whose values differ by at most one, so no share
 * is worth more or less per token than the whole, rounded outwards. Nothing is created or lost, and the cost follows
 * the number of recipients, not of tokens.
 */
public enum Split {
    /** Equal shares, with what is left over placed from a random recipient onwards. */
    EVEN {
        @Override
        void deal(long heavy, long light, UniformRandomProvider random, long[] heavyShares, long[] allShares) {
            // Both deals start at the same recipient, so that nobody gets more heavy tokens than tokens.
            int first = random.nextInt(allShares.length);
            dealEvenly(heavy, first, heavyShares);
            dealEvenly(heavy + light, first, allShares);
        }
    },

    /** The paper's rule: each token goes to an out-neighbour or stays, all equally likely. */
    RANDOM {
        @Override
        void deal(long heavy, long light, UniformRandomProvider random, long[] heavyShares, long[] allShares) {
            Multinomial.draw(heavy, random, heavyShares);
            Multinomial.draw(light, random, allShares);
            for (int i = 0; i < allShares.length; i++) {
                allShares[i] += heavyShares[i];
            }
        }

        @Override
        int[] recipients(Neighbourhood place) {
            return IntStream.concat(Arrays.stream(place.out()), IntStream.of(place.rank()))
                    .sorted()
                    .distinct()
                    .toArray();
        }
    };

    /** Deals the heavy tokens, which are worth one more than the light ones, and all tokens together. */
    abstract void deal(long heavy, long light, UniformRandomProvider random, long[] heavyShares, long[] allShares);

    /** The ranks that get a share, in ascending order. */
    int[] recipients(Neighbourhood place) {
        return place.out();
    }

    /** Fills both arrays with one share for each recipient. */
    void share(long mass, long tokens, UniformRandomProvider random, long[] massShares, long[] tokenShares) {
        if (tokens == 0) {
            // A relay's arrivals travel alone until they meet a token.
            deal(mass, 0, random, massShares, tokenShares);
            Arrays.fill(tokenShares, 0);
            return;
        }
        long value = mass / tokens;
        long heavy = mass % tokens;
        deal(heavy, tokens - heavy, random, massShares, tokenShares);
        for (int i = 0; i < massShares.length; i++) {
            massShares[i] += value * tokenShares[i];
        }
    }

    private static void dealEvenly(long count, int first, long[] shares) {
        Arrays.fill(shares, count / shares.length);
        int next = first;
        for (long left = count % shares.length; left > 0; left--) {
            shares[next]++;
            next = next + 1 == shares.length ? 0 : next + 1;
        }
    }
}
