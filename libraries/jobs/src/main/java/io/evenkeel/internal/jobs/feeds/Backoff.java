package io.evenkeel.internal.jobs.feeds;

/** The waits between a task's attempts. The first follows its first failure, and each is twice the one before. */
public record Backoff(long firstMs, long longestMs) {
    public static final Backoff DEFAULT = new Backoff(1000, 60_000);

    private static final int MAX_DOUBLINGS = 20;

    /**
     * Returns the wait after a failure, {@code min(longestMs, firstMs × 2^earlier)}. {@code earlier} is the number of
     * failures before this one.
     */
    public long afterFailure(int earlier) {
        return Math.min(longestMs, firstMs << Math.min(earlier, MAX_DOUBLINGS));
    }
}
