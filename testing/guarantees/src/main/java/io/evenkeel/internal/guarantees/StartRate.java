package io.evenkeel.internal.guarantees;

/** Checks a rate limit: in any span of time, at most {@code rate × span + burst} attempts start. */
public final class StartRate {
    private final String subject;
    private final double perMs;
    private final double burst;
    private double excess;
    private long lastAt;

    public StartRate(String subject, double perSecond, double burst) {
        this.subject = subject;
        this.burst = burst;
        perMs = perSecond / 1000;
    }

    public void started(long now) {
        excess = Math.max(0, excess - perMs * (now - lastAt)) + 1;
        lastAt = now;
        if (excess > burst + 1e-6) {
            throw new Violation("Rates", "%s is %.1f starts ahead of its rate".formatted(subject, excess));
        }
    }
}
