package io.evenkeel.internal.executor.handlers;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.Job;
import java.time.Duration;

/** A handler that only takes time: as much as the job's cost implies, or as its one argument says. */
abstract class TimedHandler implements JobHandler {
    @Override
    public final Completion handle(Attempt attempt) throws InterruptedException {
        Job job = attempt.job();
        if (job.getArgs().size() > 1) {
            return Completion.rejected("'" + type() + "' takes at most one argument, a duration");
        }
        Duration duration;
        try {
            duration = job.getArgs().isEmpty()
                    ? Duration.ofMillis(Estimate.of(job, attempt.speed()).durationMs())
                    : Durations.parseOrMillis(job.getArgs().get(0));
        } catch (IllegalArgumentException e) {
            return Completion.rejected("field 'args': " + e.getMessage());
        }
        spend(duration, job.getCores());
        return Completion.succeeded();
    }

    abstract void spend(Duration duration, int cores) throws InterruptedException;
}
