package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * How a node shares out its tokens (the paper's step 5). The mass is divided among the tokens so that their values
 * differ by at most one. The mass per token of every share therefore lies between the floor and the ceiling of the
 * node's own. No mass or token is created or lost, and the running time does not grow with the number of tokens.
 */
public enum Split {
    /** Equal shares, with what is left over placed from a random recipient onwards. */
    EVEN {
        @Override
        void deal(long heavy, long light, int recipients, UniformRandomProvider random, ShareSink sink) {
            // Both leftovers start at the same recipient, so that nobody gets more heavy tokens than tokens.
            int first = random.nextInt(recipients);
            long heavyEach = heavy / recipients;
            long allEach = (heavy + light) / recipients;
            int heavyLeft = (int) (heavy % recipients);
            int allLeft = (int) ((heavy + light) % recipients);
            int index = 0;
            while (index < recipients) {
                int turn = index < first ? index - first + recipients : index - first;
                int nextChange =
                        Math.min(turn < heavyLeft ? heavyLeft : recipients, turn < allLeft ? allLeft : recipients);
                int count = Math.min(nextChange - turn, recipients - index);
                sink.take(count, heavyEach + (turn < heavyLeft ? 1 : 0), allEach + (turn < allLeft ? 1 : 0));
                index += count;
            }
        }

        @Override
        int mostRuns(int recipients) {
            return Math.min(4, recipients);
        }
    },

    /** The paper's rule: each token goes to an out-neighbour or stays, all equally likely. */
    RANDOM {
        @Override
        void deal(long heavy, long light, int recipients, UniformRandomProvider random, ShareSink sink) {
            long[] heavyShares = Multinomial.draw(heavy, recipients, random);
            long[] lightShares = Multinomial.draw(light, recipients, random);
            for (int i = 0; i < recipients; i++) {
                sink.take(1, heavyShares[i], heavyShares[i] + lightShares[i]);
            }
        }

        @Override
        int mostRuns(int recipients) {
            return recipients;
        }

        @Override
        int[] recipients(Neighbourhood place) {
            return IntStream.concat(Arrays.stream(place.out()), IntStream.of(place.rank()))
                    .sorted()
                    .distinct()
                    .toArray();
        }
    };

    /** Receives the result of {@link Split#deal}, in the order of the recipients. */
    interface ShareSink {
        /** The next {@code count} recipients each get this many tokens in all, and this many heavy ones among them. */
        void take(int count, long heavy, long all);
    }

    /** Divides the tokens among the recipients. A heavy token carries one more unit of mass than a light one. */
    abstract void deal(long heavy, long light, int recipients, UniformRandomProvider random, ShareSink sink);

    /** The most calls that one {@link #deal} makes to its sink. */
    abstract int mostRuns(int recipients);

    /** The ranks that get a share, in ascending order. */
    int[] recipients(Neighbourhood place) {
        return place.out();
    }

    /** Shares out the mass and the tokens of each lane. */
    Shares share(long[] mass, long[] tokens, int recipients, UniformRandomProvider random) {
        Shares.Builder shares = new Shares.Builder(mass.length * mostRuns(recipients));
        for (int lane = 0; lane < mass.length; lane++) {
            if (tokens[lane] == 0) {
                // Without tokens, the mass (a relay's arrivals) is passed on by itself until it reaches a node with
                // tokens.
                deal(mass[lane], 0, recipients, random, (count, heavy, all) -> shares.add(count, heavy, 0));
            } else {
                long value = mass[lane] / tokens[lane];
                long remainder = mass[lane] % tokens[lane];
                deal(
                        remainder,
                        tokens[lane] - remainder,
                        recipients,
                        random,
                        (count, heavy, all) -> shares.add(count, value * all + heavy, all));
            }
        }
        return shares.build();
    }
}
