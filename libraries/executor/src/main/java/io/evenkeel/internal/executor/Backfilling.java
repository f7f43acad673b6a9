package io.evenkeel.internal.executor;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.jobs.Space;
import io.evenkeel.schemas.Job;
import java.util.Collection;
import java.util.Collections;

/** Decides whether an attempt may pass the first in a node's line, which does not fit yet. */
final class Backfilling {
    private Backfilling() {}

    /**
     * Whether {@code next} may start before {@code blocked}. The two must need no resource in common. By the estimates,
     * {@code next} must also either end before there is room for {@code blocked}, or fit in the cores and memory that
     * {@code blocked} will leave spare.
     */
    static boolean mayPass(WaitingLine.Entry next, Job blocked, Collection<Occupant> running, Space free, long now) {
        if (free.isAtLimitOf(blocked)) {
            // The blocked job waits for its type's limit, and will get the room of the attempt that it replaces.
            return true;
        }
        if (!Collections.disjoint(
                next.job().getResources().keySet(), blocked.getResources().keySet())) {
            return false;
        }
        long opensInMs = 0;
        long spareCores = free.cores() - blocked.getCores();
        long spareMemoryMb = free.memoryMb() - blocked.getMemoryMb();
        for (Occupant ending : running.stream()
                .sorted(comparingLong(entry -> endsInMs(entry, now)))
                .toList()) {
            if (spareCores >= 0 && spareMemoryMb >= 0 && endsInMs(ending, now) > opensInMs) {
                break;
            }
            opensInMs = endsInMs(ending, now);
            spareCores += ending.job().getCores();
            spareMemoryMb += ending.job().getMemoryMb();
        }
        return next.estimate().durationMs() <= opensInMs
                || (next.job().getCores() <= spareCores && next.job().getMemoryMb() <= spareMemoryMb);
    }

    private static long endsInMs(Occupant entry, long now) {
        return entry.isInterrupted() ? 0 : entry.remainingMs(now);
    }
}
