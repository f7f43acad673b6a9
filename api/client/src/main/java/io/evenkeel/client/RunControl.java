package io.evenkeel.client;

import io.evenkeel.internal.client.Submission;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.function.Function;

/**
 * One run of a pipeline. The run is a batch, and the ids of its jobs get its name and a dot as a prefix, also where
 * they are parents, so the same jobs can be submitted as any number of runs. Immutable and thread-safe.
 *
 * <p>Each method throws {@link IllegalArgumentException} for an invalid job, a cycle or an unknown parent, before
 * anything is sent.
 */
public final class RunControl {
    private final Function<List<Job>, Submission> prepare;

    RunControl(Function<List<Job>, Submission> prepare) {
        this.prepare = prepare;
    }

    /** Returns the jobs' ids in the pool, in order. Submitting the same jobs again changes nothing. */
    public List<String> submit(List<Job> jobs) {
        Submission submission = prepare.apply(jobs);
        submission.send();
        return submission.ids();
    }

    /** What {@link #resume} would run, parents first. */
    public List<ResumedJob> planResumption(List<Job> corrected) {
        return prepare.apply(corrected).planResumption();
    }

    /**
     * Runs the jobs that did not succeed, have changed or are new, and all that come after them, and returns them.
     * Throws {@link GatewayException} with the status 404 if there is no such run, and 409 if one of those jobs has not
     * ended.
     */
    public List<ResumedJob> resume(List<Job> corrected) {
        Submission submission = prepare.apply(corrected);
        // This finds a conflict in the last request before the first has been submitted.
        submission.planResumption();
        return submission.resume();
    }
}
