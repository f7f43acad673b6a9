package io.evenkeel.internal.consensus;

import java.util.Arrays;

/**
 * What each recipient of a message gets in each lane. The shares are numbered through the recipients, lane after lane,
 * and equal ones that follow each other are kept once, as a <em>run</em>. An even split has at most four runs in a
 * lane, however many recipients there are.
 *
 * @param runs three numbers for each run: the count of shares up to the run's end, the mass in one share, and the
 *     tokens in one share
 */
@SuppressWarnings("ArrayRecordComponent") // Read for every edge in every round; never changed.
public record Shares(long[] runs) {
    private static final int END = 0;
    private static final int MASS = 1;
    private static final int TOKENS = 2;
    private static final int STRIDE = 3;

    public Shares {
        boolean valid = runs.length > 0 && runs.length % STRIDE == 0;
        for (int run = 0; valid && run < runs.length; run += STRIDE) {
            valid = runs[run + END] > start(runs, run) && runs[run + MASS] >= 0 && runs[run + TOKENS] >= 0;
        }
        if (!valid) {
            throw new IllegalArgumentException("the shares are malformed");
        }
    }

    /** The number of shares: recipients × lanes. */
    long size() {
        return runs[runs.length - STRIDE + END];
    }

    /** Adds the shares of the recipient at this index to what it holds in each lane. */
    void credit(int index, int recipients, long[] mass, long[] tokens) {
        // No run is empty, so share number s is in run number s - slack or later. With a random split, slack is 0.
        int slack = (int) size() - runs.length / STRIDE;
        int run = 0;
        for (int lane = 0; lane < mass.length; lane++) {
            int share = lane * recipients + index;
            run = Math.max(run, (share - slack) * STRIDE);
            while (runs[run + END] <= share) {
                run += STRIDE;
            }
            mass[lane] = Math.addExact(mass[lane], runs[run + MASS]);
            tokens[lane] = Math.addExact(tokens[lane], runs[run + TOKENS]);
        }
    }

    long[] massByLane(int recipients) {
        return sumByLane(MASS, recipients);
    }

    long[] tokensByLane(int recipients) {
        return sumByLane(TOKENS, recipients);
    }

    /** Sums the mass or the tokens of each lane. It relies on no run crossing from one lane into the next. */
    private long[] sumByLane(int field, int recipients) {
        long[] sums = new long[(int) size() / recipients];
        for (int run = 0; run < runs.length; run += STRIDE) {
            sums[(int) start(runs, run) / recipients] += (runs[run + END] - start(runs, run)) * runs[run + field];
        }
        return sums;
    }

    private static long start(long[] runs, int run) {
        return run == 0 ? 0 : runs[run - STRIDE + END];
    }

    /** Collects the shares, which must be added in order. */
    static final class Builder {
        private final long[] runs;
        private int length;

        Builder(int mostRuns) {
            runs = new long[mostRuns * STRIDE];
        }

        /** The next {@code count} shares each have this much. */
        void add(int count, long mass, long tokens) {

            runs[length + END] = start(runs, length) + count;
            runs[length + MASS] = mass;
            runs[length + TOKENS] = tokens;
            length += STRIDE;
        }

        Shares build() {
            return new Shares(length == runs.length ? runs : Arrays.copyOf(runs, length));
        }
    }
}
