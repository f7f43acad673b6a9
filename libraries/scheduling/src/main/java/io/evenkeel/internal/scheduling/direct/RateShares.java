package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.schemas.HolderReport;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Divides a feed's rate among its holders by what each has to do. A share is raised only once every holder has
 * acknowledged its own, so the shares in force never add up to more than the rate.
 */
final class RateShares {
    /** A share that allows nothing. Zero would mean no limit. */
    static final double NONE = 1e-12;

    private static final long PERIOD_MS = 1000;

    /** Holders with nothing to do share this part of the rate, so that their next record need not wait for a share. */
    private static final double IDLE_PART = 0.02;

    /** The target shares are kept until one of them is off by more than this fraction of an equal share. */
    private static final double TOLERANCE = 0.05;

    private Map<String, Long> ended = Map.of();
    private Map<String, Double> due = Map.of();
    private long dividedAt = Long.MIN_VALUE / 2;

    /** Moves each holder's share towards its target. {@code working} has the ids of the holders that have slots. */
    void divide(double rate, Collection<KnownHolder> holders, Set<String> working, long now) {
        if (rate == 0) {
            holders.forEach(holder -> holder.rate = 0);
            return;
        }
        if (now - dividedAt >= PERIOD_MS || !due.keySet().equals(working)) {
            updateTargets(
                    rate,
                    holders.stream()
                            .filter(holder -> working.contains(holder.id))
                            .toList(),
                    now);
        }
        boolean settled = true;
        for (KnownHolder holder : holders) {
            double share = due.getOrDefault(holder.id, NONE);
            // A holder that is being fenced gets no more grants, so it keeps its share until it is gone.
            if (!holder.lost && (holder.rate == 0 || holder.rate > share)) {
                holder.rate = share;
                settled = false;
            }
            settled &= holder.lost ? holder.rate > 0 : holder.isUpToDate();
        }
        double spare =
                rate - holders.stream().mapToDouble(holder -> holder.rate).sum();
        for (KnownHolder holder : settled ? holders : List.<KnownHolder>of()) {
            double more = Math.min(spare, due.getOrDefault(holder.id, NONE) - holder.rate);
            if (!holder.lost && more > NONE) {
                holder.rate += more;
                spare -= more;
            }
        }
    }

    private void updateTargets(double rate, List<KnownHolder> working, long now) {
        Map<String, Long> endedNow = new HashMap<>();
        Map<String, Double> wants = new HashMap<>();
        for (KnownHolder holder : working) {
            HolderReport report = holder.report;
            long count = report == null ? 0 : report.getDone() + report.getGivenUp();
            double lately =
                    1000.0 * (count - ended.getOrDefault(holder.id, count)) / Math.max(PERIOD_MS, now - dividedAt);
            endedNow.put(holder.id, count);
            wants.put(
                    holder.id,
                    Math.min(rate, report == null ? 0 : (double) report.getWaiting())
                            + lately
                            + IDLE_PART * rate / working.size());
        }
        double total = wants.values().stream().mapToDouble(want -> want).sum();
        wants.replaceAll((id, want) -> rate * want / total);
        if (!wants.keySet().equals(due.keySet())
                || wants.entrySet().stream()
                        .anyMatch(want -> Math.abs(want.getValue() - due.getOrDefault(want.getKey(), NONE))
                                > TOLERANCE * rate / working.size())) {
            due = wants;
        }
        ended = endedNow;
        dividedAt = now;
    }
}
