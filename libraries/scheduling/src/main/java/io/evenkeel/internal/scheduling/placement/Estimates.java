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
 * Estimates how long tasks take, at one instant. It starts from what has been learned of each kind, and raises that
 * when running tasks of the kind have overrun.
 */
final class Estimates {
    /** Caps the overrun that one task can contribute, as a multiple of its estimate. */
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

    /**
     * Raises the estimate for the kind of a running task that has overrun. The first tasks of a kind to end are its
     * shortest, so the learned mean starts too low; this corrects it before the long tasks end.
     */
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

    /**
     * Estimates one task on a node of this speed. If the estimate is only a guess, the task is assumed to hold its
     * cores beyond the horizon, so that each core gets only one such task.
     */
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
     * Returns how much longer a running task should take. Its overrun is measured against the learned estimate, not the
     * raised one. Otherwise a task could raise its own estimate, and always seem about to end.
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
