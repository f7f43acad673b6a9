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
 * The attempts that wait on a node, in the order in which they are to start. Queues keep the turns that the gateway
 * gave them, so that one queue's priorities cannot starve another. Within a queue's turns, higher priority goes first.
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
        // The rest of a gang holds its room meanwhile.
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

    /** Returns those that it took out. */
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
