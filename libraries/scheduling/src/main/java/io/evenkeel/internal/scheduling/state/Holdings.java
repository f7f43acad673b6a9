package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Running totals of the resources that attempts on nodes hold, by queue and by incarnation. Not thread-safe. */
final class Holdings {
    private final Map<String, Holding> byQueue = new HashMap<>();
    private final Map<String, Holding> runningByQueue = new HashMap<>();
    private final Map<String, Integer> attempts = new HashMap<>();

    /** Only the attempts that have reported their devices. */
    private final Map<String, Holding> byIncarnation = new HashMap<>();

    /** Adds the task if {@code sign} is 1, and removes it if that is -1. */
    void count(Job job, @Nullable TaskEntry task, int sign) {
        if (task != null
                && (task.getStatus().getState() == JobState.ASSIGNED
                        || task.getStatus().getState() == JobState.RUNNING)) {
            count(byQueue, job.getQueue(), job, sign);
            attempts.merge(task.getIncarnation(), sign, (a, b) -> a + b == 0 ? null : a + b);
            if (task.getStatus().getState() == JobState.RUNNING) {
                count(runningByQueue, job.getQueue(), job, sign);
            }
            if (!task.getDevices().isEmpty()) {
                count(byIncarnation, task.getIncarnation(), job, sign);
            }
        }
    }

    Holding ofQueue(String queue) {
        return byQueue.getOrDefault(queue, new Holding()).copy();
    }

    Holding runningIn(String queue) {
        return runningByQueue.getOrDefault(queue, new Holding()).copy();
    }

    int attemptsOn(String incarnation) {
        return attempts.getOrDefault(incarnation, 0);
    }

    Holding withDevicesOn(String incarnation) {
        return byIncarnation.getOrDefault(incarnation, new Holding()).copy();
    }

    private static void count(Map<String, Holding> holdings, String key, Job job, int sign) {
        if (holdings.computeIfAbsent(key, unused -> new Holding())
                        .add(job, sign)
                        .tasks()
                == 0) {
            holdings.remove(key);
        }
    }
}
