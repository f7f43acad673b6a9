package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.timetable.Timetable;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleSpec;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * The schedules, by name. Their memory counts as part of the backlog's. One thread applies entries, and any may read.
 */
public final class ScheduleTable {
    private static final int RUN_BYTES = 200;
    private static final int RECEIPT_BYTES = 400;

    /** The heap that a schedule takes beside its jobs: its timetable, its index entries and a full history. */
    private static final int SCHEDULE_BYTES = 2000 + StoredSchedule.HISTORY * (RUN_BYTES + RECEIPT_BYTES);

    private record Definition(ScheduleSpec spec, Timetable timetable, long memory) {}

    private final Map<String, Definition> definitions = new ConcurrentSkipListMap<>();
    private final Map<String, ScheduleProgress> progress = new ConcurrentHashMap<>();
    private final BacklogSize backlog;

    ScheduleTable(BacklogSize backlog) {
        this.backlog = backlog;
    }

    /** The bytes of heap that the schedule takes, but for the runs that it has open beyond its history. */
    public static long memoryOf(ScheduleSpec spec) {
        return SCHEDULE_BYTES
                + spec.getJobs().stream()
                        .mapToLong(job -> JobMemory.ofContent(job)
                                + JobMemory.of(job.getType())
                                + JobMemory.of(job.getQueue())
                                + job.getKind().map(JobMemory::of).orElse(0L)
                                + job.getBatch().map(JobMemory::of).orElse(0L))
                        .sum();
    }

    /** The schedule with this name. It has two ledger entries, and is absent until both have been applied. */
    public Optional<StoredSchedule> get(String name) {
        Definition definition = definitions.get(name);
        ScheduleProgress known = progress.get(name);
        return definition == null || known == null
                ? Optional.empty()
                : Optional.of(new StoredSchedule(definition.spec(), definition.timetable(), known));
    }

    /** In order of name. */
    public List<StoredSchedule> all() {
        return definitions.keySet().stream().flatMap(name -> get(name).stream()).toList();
    }

    /** The sum of {@link #memoryOf} over all schedules but this one. */
    public long memoryWithout(String name) {
        return definitions.values().stream()
                .filter(definition -> !definition.spec().getName().equals(name))
                .mapToLong(Definition::memory)
                .sum();
    }

    /**
     * Stores or, given null, deletes the definition. Like {@link #putProgress}, it returns an action that undoes that.
     */
    Runnable putSpec(String name, @Nullable ScheduleSpec spec) {
        if (spec == null) {
            return define(name, null);
        }
        spec.getJobs().forEach(JobRules::shareNames);
        return define(name, new Definition(spec, Timetable.of(spec), memoryOf(spec)));
    }

    Runnable putProgress(String name, @Nullable ScheduleProgress next) {
        ScheduleProgress before = next == null ? progress.remove(name) : progress.put(name, next);
        backlog.countSchedules(beyondHistory(next) - beyondHistory(before));
        return () -> putProgress(name, before);
    }

    private Runnable define(String name, @Nullable Definition next) {
        Definition before = next == null ? definitions.remove(name) : definitions.put(name, next);
        backlog.countSchedules((next == null ? 0 : next.memory()) - (before == null ? 0 : before.memory()));
        return () -> define(name, before);
    }

    private static long beyondHistory(@Nullable ScheduleProgress entry) {
        return entry == null
                ? 0
                : (long) RUN_BYTES * Math.max(0, entry.getRuns().size() - StoredSchedule.HISTORY);
    }
}
