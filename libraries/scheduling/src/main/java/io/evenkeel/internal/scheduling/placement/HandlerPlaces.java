package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.schemas.Job;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** When a node's handlers will have a place free, for the types of which it runs only so many attempts at once. */
final class HandlerPlaces {
    private static final Timeline.Room ONE = new Timeline.Room(1, 0);

    /** A timeline for each limited type, in which one core stands for one attempt that the handler may run. */
    private final Map<String, Timeline> byType = new HashMap<>();

    HandlerPlaces(Map<String, Integer> limits) {
        limits.forEach((type, limit) -> byType.put(type, new Timeline(ONE.times(limit), new TreeMap<>())));
    }

    /** When this many of the job's tasks could have places. */
    long earliest(Job job, int tasks, long durationMs) {
        Timeline places = byType.get(job.getType());
        return places == null ? 0 : places.earliest(ONE.times(tasks), durationMs, 0);
    }

    void book(Job job, long fromMs, long durationMs) {
        Timeline places = byType.get(job.getType());
        if (places != null) {
            places.book(ONE, fromMs, durationMs);
        }
    }
}
