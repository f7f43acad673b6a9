package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.scheduling.learning.Kinds;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.Job;
import java.util.HashMap;
import java.util.Map;

/**
 * What tasks are expected to take, at one instant: what their kinds have taught, and what running tasks add to that.
 */
final class Estimates {
    /** One straggler says no more than this many times its estimate. */
    private static final int MAX_OVERRUN = 4;
    /** Running tasks are weighed against at most this many that have ended. */
    private static final int MAX_HISTORY = 256;

    private final Kinds kinds;
    private final Horizon horizon;
    private final Map<String, Double> stretch = new HashMap<>();

    Estimates(Kinds kinds, Horizon horizon) {
        this.kinds = kinds;
        this.horizon = horizon;
    }

    /** The first tasks to end are the shortest. Those that have outrun the estimate put that right before they end. */
    void observe(Job job, double speed, long elapsedMs) {
        Forecast forecast = kinds.forecast(job);
        if (forecast.isTried()) {

            double overrun = (double) elapsedMs
                            / Estimate.of(forecast.cost(), job, speed).durationMs()
                    - 1;
            if (overrun > 0) {
                stretch.merge(
                        JobRules.kindOf(job),
                        2 * Math.min(overrun, MAX_OVERRUN) / Math.min(forecast.samples(), MAX_HISTORY),
                        Double::sum);
            }
        }
    }

    /** A task that is a guess is taken to hold its cores beyond the horizon, so each core gets only one. */
    Estimate of(Job job, double speed) {
        Forecast forecast = kinds.forecast(job);
        if (isGuess(forecast)) {
            long beyond = (long) Math.ceil(beyondMs() * job.getCores() * speed);
            return Estimate.of(
                    Math.max(beyond, forecast.cost() == 0 ? Durations.MAX.toMillis() : forecast.cost()), job, speed);
        }
        double stretched =
                forecast.cost() * (1 + (forecast.isTried() ? stretch.getOrDefault(JobRules.kindOf(job), 0.0) : 0));
        return Estimate.of(Math.round(stretched), job, speed);
    }

    /**
     * An overrun counts against the estimate as it was learned, or a task could stretch its own and always be about to
     * end.
     */
    long remainingMs(Job job, double speed, long elapsedMs) {
        Forecast forecast = kinds.forecast(job);
        long learnedMs = Estimate.of(forecast.cost(), job, speed).remainingMs(elapsedMs);
        return Math.max(
                learnedMs, isGuess(forecast) ? beyondMs() : of(job, speed).durationMs() - elapsedMs);
    }

    /** Whether the job gives no cost, and none of its kind has succeeded. */
    boolean isUnknown(Job job) {
        return kinds.forecast(job).cost() == 0;
    }

    private boolean isGuess(Forecast forecast) {
        return !forecast.isTried() && (horizon.standing() || forecast.cost() == 0);
    }

    private long beyondMs() {
        return horizon.millis() * 3 / 2;
    }
}
