package io.evenkeel.internal.executor.slots;

/** Limits the rate of starts. It begins empty, so that a share which has just moved here causes no burst. */
final class TokenBucket {
    /** It saves up no more than this much of its rate, or one token. */
    private static final double BURST_SECONDS = 0.05;

    private double perSecond;
    private double tokens;
    private long filledAt;

    /** 0 is no limit. */
    void setRate(double rate, long now) {
        fill(now);
        perSecond = rate;
    }

    boolean hasToken(long now) {
        fill(now);
        return perSecond == 0 || tokens >= 1;
    }

    void take() {
        tokens = Math.max(0, tokens - 1);
    }

    private void fill(long now) {
        tokens = Math.min(1 + perSecond * BURST_SECONDS, tokens + perSecond * (now - filledAt) / 1000);
        filledAt = now;
    }
}
