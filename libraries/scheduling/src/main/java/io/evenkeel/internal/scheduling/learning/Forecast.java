package io.evenkeel.internal.scheduling.learning;

import io.evenkeel.internal.schemas.Fit;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.Job;
import org.jspecify.annotations.Nullable;

/**
 * What one task of a job is expected to take, by what is known of its kind.
 *
 * @param cost in CPU-milliseconds of a reference core; 0 if there is nothing to go by
 * @param samples how many attempts it rests on; with none, the cost is only what the job claims
 */
public record Forecast(long cost, long samples) {
    /**
     * If the jobs' stated costs, after scaling, have a larger relative error than this, the kind's mean may be the
     * better forecast.
     */
    private static final double POOR = 0.5;
    /** How many samples are needed before stated costs can be judged poor. */
    private static final int ENOUGH = 16;

    public static Forecast of(Job job, @Nullable KindEntry kind) {
        if (kind == null || (job.getCost() > 0 && kind.getCosts().getSamples() == 0)) {
            return new Forecast(job.getCost(), 0);
        }
        boolean byCost = job.getCost() > 0 && heedsCosts(kind);
        Fit fit = byCost ? kind.getCosts() : kind.getRuns();
        double cost = scale(fit) * (byCost ? job.getCost() : 1);
        return new Forecast(Math.max(1, Math.min(Math.round(cost), Durations.MAX.toMillis())), fit.getSamples());
    }

    /** Whether forecasts for this kind should scale each job's stated cost. If not, they use the kind's mean. */
    public static boolean heedsCosts(KindEntry kind) {
        double error = error(kind.getCosts());
        return kind.getCosts().getSamples() < ENOUGH || error <= POOR || error <= error(kind.getRuns());
    }

    /**
     * The measured work per unit of the fit's basis. The basis is a job's stated cost, or 1 per attempt for the kind's
     * mean.
     */
    public static double scale(Fit fit) {
        return fit.getActual() / fit.getBasis();
    }

    public static double error(Fit fit) {
        return fit.getError() / fit.getActual();
    }

    public boolean isTried() {
        return samples > 0;
    }
}
