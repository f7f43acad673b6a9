package io.evenkeel.internal.jobs.feeds;

import java.util.Arrays;
import java.util.List;

/**
 * The work that unlimited cores could do on a feed's records within a time {@code t}, which is {@code Σ min(work of the
 * key, t)} over all keys. A key counts for at most {@code t} because its records run one after the other. A holder
 * reports the curve at 1, 2, 4 and so on seconds, and so need not know which time a gateway will ask about.
 */
public final class WorkCurve {
    private static final int POINTS = 13;

    private final double[] workMs = new double[POINTS];

    /**
     * Returns the curve's value at this time by linear interpolation, which gives a little less than the true value
     * between two points.
     */
    public static double within(List<Long> points, double millis) {
        double lastMs = 0;
        double lastWork = 0;
        for (int point = 0; point < Math.min(POINTS, points.size()); point++) {
            if (millis <= timeAt(point)) {
                return lastWork + (points.get(point) - lastWork) * (millis - lastMs) / (timeAt(point) - lastMs);
            }
            lastMs = timeAt(point);
            lastWork = points.get(point);
        }
        return lastWork;
    }

    /** Adds the time that the records of one key would take. */
    public void addKey(double millis) {
        for (int point = 0; point < POINTS; point++) {
            workMs[point] += Math.min(millis, timeAt(point));
        }
    }

    public List<Long> points() {
        return Arrays.stream(workMs).mapToObj(Math::round).toList();
    }

    private static double timeAt(int point) {
        return 1000 << point;
    }
}
