package io.evenkeel.internal.consensus;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * Throws any number of tokens into equally likely bins, in time proportional to the number of bins. Floating point
 * decides only where tokens land; their total is exact. {@link StrictMath} makes a draw the same on every machine.
 */
final class Multinomial {
    /** From this mean on, a rounded normal variate stands in for a binomial one. */
    private static final int NORMAL_FROM_MEAN = 32;

    private Multinomial() {}

    static long[] draw(long count, int binCount, UniformRandomProvider random) {
        long[] bins = new long[binCount];
        if (count < (long) NORMAL_FROM_MEAN * bins.length) {

            for (long token = 0; token < count; token++) {
                bins[random.nextInt(bins.length)]++;
            }
            return bins;
        }
        long left = count;
        for (int bin = 0; bin < bins.length - 1; bin++) {
            double chance = 1.0 / (bins.length - bin);
            double mean = left * chance;
            long drawn = Math.round(mean + StrictMath.sqrt(mean * (1 - chance)) * normal(random));
            bins[bin] = Math.max(0, Math.min(left, drawn));
            left -= bins[bin];
        }
        bins[bins.length - 1] = left;
        return bins;
    }

    /** Marsaglia's polar method. */
    private static double normal(UniformRandomProvider random) {
        while (true) {
            double x = 2 * random.nextDouble() - 1;
            double y = 2 * random.nextDouble() - 1;
            double radius = x * x + y * y;
            if (radius > 0 && radius < 1) {
                return x * StrictMath.sqrt(-2 * StrictMath.log(radius) / radius);
            }
        }
    }
}
