package io.evenkeel.internal.scheduling.queues;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.schemas.Job;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The settings in force for one queue. A limit is 0 where there is none.
 *
 * @param maxRunning the most attempts on nodes, started or not; {@code maxCores} limits the cores of the same attempts
 * @param rate the most attempts that start in a second
 */
public record QueueRules(boolean paused, int weight, int maxRunning, int maxCores, double rate) {
    /**
     * Makes the rules from an operator's settings, if any. A weight set there overrides the gateway's configured
     * weight.
     */
    public static QueueRules of(@Nullable QueueEntry set, int givenWeight) {
        return set == null
                ? new QueueRules(false, givenWeight, 0, 0, 0)
                : new QueueRules(
                        set.getPaused().orElse(false),
                        set.getWeight().orElse(givenWeight),
                        set.getMaxRunning().orElse(0),
                        set.getMaxCores().orElse(0),
                        set.getRate().orElse(0.0));
    }

    public boolean hasLimits() {
        return maxRunning > 0 || maxCores > 0 || rate > 0;
    }

    /** Why the job cannot start however little else the queue runs. */
    public Optional<String> refusal(Job job) {
        if (paused) {
            return Optional.of("its queue is paused");
        }
        return hasLimits()
                ? exceededWith(new Holding(), job).map(limit -> "by itself it exceeds its queue's limit of " + limit)
                : Optional.empty();
    }

    /** The limit that the queue would be beyond with a task of this job, or all of a gang. */
    public Optional<String> exceededWith(Holding held, Job job) {
        int tasks = job.getGang() ? job.getTasks() : 1;
        return exceededBy(held.tasks() + tasks, held.cores() + (double) tasks * job.getCores());
    }

    public Optional<String> exceededBy(double tasks, double cores) {
        if (maxRunning > 0 && tasks > maxRunning) {
            return Optional.of(Plurals.count(maxRunning, "running task"));
        }
        return maxCores > 0 && cores > maxCores ? Optional.of(Plurals.count(maxCores, "core")) : Optional.empty();
    }
}
