package io.evenkeel.internal.scheduling.state;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Counts jobs by state, for the pool, for each queue and for each batch. It keeps no data per job. Not thread-safe. */
final class Tallies {
    private final Map<String, BatchTally> byName = new HashMap<>();
    private final NavigableMap<Long, BatchTally> byFirstJob = new TreeMap<>();

    private final Map<String, Counts> byQueue = new HashMap<>();
    private Counts totals = Counts.NONE;

    Counts totals() {
        return totals;
    }

    Counts totalsOf(String queue) {
        return byQueue.getOrDefault(queue, Counts.NONE);
    }

    Optional<BatchTally> batch(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    List<BatchTally> newestFirst(long before, Predicate<BatchTally> wanted, int limit) {
        List<BatchTally> page = new ArrayList<>();
        Iterator<BatchTally> batches =
                byFirstJob.headMap(before, false).descendingMap().values().iterator();
        while (batches.hasNext() && page.size() < limit) {
            Optional.of(batches.next()).filter(wanted).ifPresent(page::add);
        }
        return page;
    }

    /**
     * Adds {@code change} to the job's counts. A batch's tally is dropped when it counts no job, so when a job changes
     * state, add it in the new state before removing it from the old one.
     */
    void count(JobEntry entry, JobState state, int change) {
        totals = totals.plus(state, entry.getNeedless(), change);
        byQueue.compute(entry.getJob().getQueue(), (queue, before) -> {
            Counts after = requireNonNullElse(before, Counts.NONE).plus(state, entry.getNeedless(), change);
            return after.equals(Counts.NONE) ? null : after;
        });
        entry.getJob().getBatch().ifPresent(name -> {
            BatchTally before = requireNonNullElseGet(byName.get(name), () -> BatchTally.empty(name, entry));
            BatchTally after = before.plus(entry, state, change);
            byFirstJob.remove(before.first());
            if (after.counts().jobs() == 0) {
                byName.remove(name);
            } else {
                byName.put(name, after);
                byFirstJob.put(after.first(), after);
            }
        });
    }
}
