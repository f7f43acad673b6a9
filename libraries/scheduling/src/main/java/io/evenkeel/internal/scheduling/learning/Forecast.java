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
    /** Costs that miss by more than this, once corrected, may say less than the kind's mean does. */
    private static final double POOR = 0.5;
    /** The samples that it takes to judge that. */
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

    /** Whether the costs that jobs of this kind give are worth correcting, and not ignoring. */
    public static boolean heedsCosts(KindEntry kind) {
        double error = error(kind.getCosts());
        return kind.getCosts().getSamples() < ENOUGH || error <= POOR || error <= error(kind.getRuns());
    }

    /** The work taken for each unit of the basis. */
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
