package io.evenkeel.internal.executor;

/**
 * Divides a node's cores between its jobs and its direct feeds. Either side may use all that the other leaves. While
 * both want more, each has half. A job that needs more than half takes turns with the feeds.
 */
final class CoreShares {
    /**
     * How long the feeds' peak demand is remembered, and over how long their use of cores is averaged. Jobs leave cores
     * free for that demand, up to half, since a job may keep a core for a long time.
     */
    private static final long DEMAND_MS = 1000;

    /**
     * Jobs leave at most this multiple of the feeds' mean use free, rounded down, and one core more. Records are
     * fetched in batches, so even a feed that needs a hundredth of a core asks for every core now and then.
     */
    private static final int HEADROOM = 2;

    /** Feeds that were refused a core ask again within this time, if they still want it. */
    private static final long ASKING_MS = 100;

    private static final long MAX_TURN_MS = 10_000;

    private final int cores;
    private int lent;
    private int demand;
    private long demandUntil = Long.MIN_VALUE;
    private long askingUntil = Long.MIN_VALUE;
    private long starvedUntil = Long.MIN_VALUE;
    private long feedsTurnUntil = Long.MIN_VALUE;
    private double meanUse;
    private long averagedAt;

    CoreShares(int cores) {
        this.cores = cores;
    }

    int lent() {
        return lent;
    }

    void onAsked(boolean granted, long now) {
        average(now);
        lent += granted ? 1 : 0;
        askingUntil = granted ? askingUntil : now + ASKING_MS;
        starvedUntil = lent == 0 ? askingUntil : Long.MIN_VALUE;
        int wanted = granted ? lent : cores;
        if (wanted >= demand || now >= demandUntil) {
            demand = wanted;
            demandUntil = now + DEMAND_MS;
        }
    }

    void onReturned(long now) {
        average(now);
        lent--;
    }

    /**
     * Whether a job may have {@code wanted} cores while other jobs have {@code inUse}. Even so, the job may have to
     * wait until the feeds return lent cores.
     */
    boolean allowsJob(int wanted, long inUse, long now) {
        boolean feedsTurn = now < feedsTurnUntil && (lent > 0 || now < askingUntil);
        return inUse + wanted <= cores - reserved(now) || (inUse == 0 && !feedsTurn);
    }

    /**
     * If the job used cores that were reserved for the feeds, gives the feeds a turn as long as the job ran, up to
     * {@code MAX_TURN_MS}.
     */
    void onJobEnded(int jobCores, long ranMs, long now) {
        if (jobCores > cores - reserved(now)) {
            feedsTurnUntil = now + Math.min(MAX_TURN_MS, ranMs);
        }
    }

    private int reserved(long now) {
        int expected = now < demandUntil ? Math.min(demand, (int) (HEADROOM * meanUseAt(now)) + 1) : 0;
        return Math.min((cores + 1) / 2, Math.max(lent, expected));
    }

    private void average(long now) {
        meanUse = meanUseAt(now);
        averagedAt = now;
    }

    /**
     * The moving average of the cores that the feeds use. While they wait for their first core, nothing shows how many
     * they need, so they count as using all.
     */
    private double meanUseAt(long now) {
        int use = now < starvedUntil ? cores : lent;
        // The clock's origin is arbitrary, so before the first average the difference may be negative.
        return use + (meanUse - use) * StrictMath.exp(-Math.abs(now - averagedAt) / (double) DEMAND_MS);
    }
}
