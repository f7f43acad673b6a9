package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.scheduling.state.PoolClock;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that may not start yet because of their {@code delay} or {@code notBefore}. A delay is measured on the
 * pool's clock, and {@code notBefore} on the gateway's wall clock.
 */
final class Timers {
    private final PoolClock clock;
    private final NavigableSet<OpenJob> delayed = by(Timers::endOfDelay);
    private final NavigableSet<OpenJob> dated = by(Timers::instant);

    Timers(PoolClock clock) {
        this.clock = clock;
    }

    boolean isDue(OpenJob job) {
        return endOfDelay(job) <= clock.now() && instant(job) <= clock.wall();
    }

    /** Returns whether the job must wait, in which case {@link #nextDue} will hand it back. */
    boolean hold(OpenJob job) {
        if (job.job().getDelay() > 0 && endOfDelay(job) > clock.now()) {
            delayed.add(job);
        } else if (job.job().getNotBefore().isPresent() && instant(job) > clock.wall()) {
            dated.add(job);
        } else {
            return false;
        }
        return true;
    }

    /**
     * Removes and returns a job whose delay or instant has passed, or null. A job with both may still wait for the
     * other.
     */
    @Nullable
    OpenJob nextDue() {
        if (!delayed.isEmpty() && endOfDelay(delayed.first()) <= clock.now()) {
            return delayed.pollFirst();
        }
        return !dated.isEmpty() && instant(dated.first()) <= clock.wall() ? dated.pollFirst() : null;
    }

    void remove(OpenJob job) {
        delayed.remove(job);
        dated.remove(job);
    }

    private static long endOfDelay(OpenJob job) {
        return job.entry().getSince() + job.job().getDelay();
    }

    private static long instant(OpenJob job) {
        return job.job().getNotBefore().orElse(0L);
    }

    private static NavigableSet<OpenJob> by(ToLongFunction<OpenJob> time) {
        return new TreeSet<>(Comparator.comparingLong(time).thenComparingLong(OpenJob::sequence));
    }
}
