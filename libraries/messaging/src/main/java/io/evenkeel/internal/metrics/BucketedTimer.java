package io.evenkeel.internal.metrics;

import com.codahale.metrics.Timer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * A timer that also counts into fixed buckets. Prometheus can add up buckets across processes, which it cannot do with
 * quantiles.
 */
public final class BucketedTimer extends Timer {
    /** In seconds, from a fast round to a job of a day. */
    static final List<Double> BOUNDS = List.of(
            0.005,
            0.01,
            0.025,
            0.05,
            0.1,
            0.25,
            0.5,
            1.0,
            2.5,
            5.0,
            10.0,
            30.0,
            60.0,
            300.0,
            1800.0,
            7200.0,
            86_400.0,
            Double.POSITIVE_INFINITY);

    private final long[] counts = new long[BOUNDS.size()];
    private double sumSeconds;

    BucketedTimer() {}

    public synchronized void record(long millis) {
        double seconds = Math.max(0, millis) / 1000.0;
        int found = Collections.binarySearch(BOUNDS, seconds);
        counts[found >= 0 ? found : -found - 1]++;
        sumSeconds += seconds;
        update(millis, TimeUnit.MILLISECONDS);
    }

    /** For each bound, the number of recorded times that were at most that bound. */
    synchronized long[] cumulativeCounts() {
        long[] cumulative = counts.clone();
        Arrays.parallelPrefix(cumulative, Long::sum);
        return cumulative;
    }

    synchronized double sumSeconds() {
        return sumSeconds;
    }
}
