package io.evenkeel.internal.consensus;

/** The integer scale of a step: how fine the level is, and how much work fits in a {@code long} at that fineness. */
public final class Quantities {
    /** The level is counted in parts per million unless a step says otherwise. */
    public static final long DEFAULT_RESOLUTION = 1_000_000;

    /** The most that a step's capacities and arrivals may add up to, at the default resolution. */
    public static final long MAX_TOTAL_WORK = maxTotalWork(DEFAULT_RESOLUTION);

    private static final long MAX_TOKEN_FACTOR = 1L << 20;

    /**
     * The safety factor against overflow. Nodes measure their capacity after the step is planned, and it may be larger
     * than they last announced.
     */
    private static final long HEADROOM = 4;

    private Quantities() {}

    static long maxTotalWork(long resolution) {
        return Long.MAX_VALUE / resolution;
    }

    /**
     * The factor by which every node multiplies its mass and tokens. It leaves each ratio alone, and makes tokens
     * plentiful enough to be shared out evenly even where capacities are tiny.
     *
     * @param totalWork the sum of all capacities and arrivals
     */
    public static long tokenFactor(long totalWork, long resolution) {
        long affordable = maxTotalWork(resolution) / HEADROOM / Math.max(1, totalWork);
        return Math.max(1, Math.min(MAX_TOKEN_FACTOR, affordable));
    }

    /** Divides and rounds up. The dividend must not be negative, and the divisor must be positive. */
    static long ceilDiv(long dividend, long divisor) {
        return -Math.floorDiv(-dividend, divisor);
    }
}
