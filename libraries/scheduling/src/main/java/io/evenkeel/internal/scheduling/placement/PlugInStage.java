package io.evenkeel.internal.scheduling.placement;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The stage that asks the user's {@link Placement}. An exception from the plug-in is logged, and does not stop
 * planning. The stage chooses a task's node only if the plug-in scores some node differently from the default. Such a
 * task may wait for the chosen node for the whole configured horizon, since a score would mean little if each node had
 * room for only a moment's work.
 */
final class PlugInStage implements Stage {
    private static final Logger LOG = LoggerFactory.getLogger(PlugInStage.class);

    private final Placement placement;
    private final AtomicLong failures = new AtomicLong();

    private record Scored(Slot slot, double score, boolean isDefault) {}

    PlugInStage(Placement placement) {
        this.placement = placement;
    }

    @Override
    public Optional<String> refusal(Needs needs, Host host) {
        try {
            return requireNonNull(placement.refusal(needs, host));
        } catch (RuntimeException e) {
            report(e);
            return Optional.of("the placement plug-in failed");
        }
    }

    @Override
    public Optional<List<Slot>> choose(Chooser.Search search) {
        if (placement.equals(Placement.LEAST_FILLED)) {
            return Optional.empty();
        }
        List<Scored> scored =
                search.shortlistWithinLongestHorizon().stream().map(this::score).toList();
        return scored.stream().allMatch(Scored::isDefault)
                ? Optional.empty()
                : Stage.only(scored.stream()
                        .max(Comparator.comparingDouble(Scored::score))
                        .map(Scored::slot));
    }

    @Override
    public Optional<Boolean> keeps(Slot slot, Snapshot snapshot) {
        Horizon horizon = snapshot.horizon();
        boolean chosen = slot.startMs() > horizon.millis()
                && slot.startMs() <= 2 * horizon.longestMs()
                && !score(slot).isDefault();
        return chosen ? Optional.of(true) : Optional.empty();
    }

    private Scored score(Slot slot) {
        Job job = slot.task().job();
        Bin bin = slot.bin();
        long workload = bin.account().workload()
                + Math.round(Math.max(0, bin.node().workload.agreed())
                        * (bin.horizon().longestMs() - bin.horizon().millis()));
        try {
            double score = placement.score(job, bin.host(), workload, bin.boundWork());
            return new Scored(
                    slot, score, score == Placement.LEAST_FILLED.score(job, bin.host(), workload, bin.boundWork()));
        } catch (RuntimeException e) {
            report(e);
            return new Scored(slot, Double.NEGATIVE_INFINITY, false);
        }
    }

    private void report(RuntimeException e) {
        long count = failures.incrementAndGet();
        if (Long.bitCount(count) == 1) {
            LOG.warn("The placement plug-in has failed {}", Plurals.count(count, "time"), e);
        }
    }
}
