package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.text.Text;
import io.evenkeel.placement.Placement;
import java.util.Map;

/**
 * How a gateway treats jobs.
 *
 * @param weights of the queues; one that is not listed has the weight 1
 */
public record JobSettings(LedgerLimits limits, Map<String, Integer> weights, Placement placement) {
    public static final JobSettings DEFAULT = new JobSettings(LedgerLimits.DEFAULT, Map.of(), Placement.LEAST_FILLED);

    public JobSettings {
        weights.forEach((queue, weight) -> {
            if (weight < 1) {
                throw new IllegalArgumentException(
                        "the weight of the queue " + Text.quote(queue) + " must be at least 1");
            }
        });
    }

    public int weight(String queue) {
        return weights.getOrDefault(queue, 1);
    }
}
