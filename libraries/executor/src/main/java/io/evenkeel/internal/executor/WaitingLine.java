package io.evenkeel.internal.executor;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The attempts that wait on a node, in the order in which they are to start. Each queue keeps the places in the line at
 * which its attempts arrived, so that one queue's priorities cannot starve another queue. Among the places of one
 * queue, higher priority goes first.
 */
final class WaitingLine {
    /** An attempt, and when it came. */
    record Entry(Assignment assignment, Estimate estimate, long since) {
        Job job() {
            return assignment.getJob();
        }

        long priority() {
            return job().getPriority() + assignment.getPriorityBoost();
        }
    }

    private final List<Entry> entries = new ArrayList<>();

    void add(Entry entry) {
        // A gang's task goes ahead of other jobs, because the rest of its gang holds resources while it waits.
        if (entry.job().getGang()) {
            entries.add(
                    (int) entries.stream()
                            .takeWhile(ahead -> ahead.job().getGang())
                            .count(),
                    entry);
            return;
        }
        int place = entries.size();
        entries.add(entry);
        for (int ahead = place - 1; ahead >= 0; ahead--) {
            Job job = entries.get(ahead).job();
            if (job.getQueue().equals(entry.job().getQueue())) {
                if (job.getGang() || entries.get(ahead).priority() >= entry.priority()) {
                    return;
                }
                Collections.swap(entries, ahead, place);
                place = ahead;
            }
        }
    }

    Stream<Entry> all() {
        return entries.stream();
    }

    int size() {
        return entries.size();
    }

    Entry get(int place) {
        return entries.get(place);
    }

    Entry remove(int place) {
        return entries.remove(place);
    }

    /** Removes the matching attempts, and returns them. */
    List<Entry> removeAll(Predicate<Entry> which) {
        List<Entry> removed = new ArrayList<>();
        entries.removeIf(entry -> which.test(entry) && removed.add(entry));
        return removed;
    }

    long work(long horizonMs) {
        return entries.stream()
                .mapToLong(entry -> entry.estimate().work(0, horizonMs))
                .sum();
    }
}
