package io.evenkeel.client;

import io.evenkeel.internal.client.Submission;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.function.Function;

/**
 * Submits or resumes one run of a pipeline. A run is a batch in which each job's id, and each reference to that job as
 * a parent, gets the prefix {@code NAME.}, where NAME is the run's name. The same jobs can therefore be submitted as
 * any number of runs. Immutable and thread-safe.
 *
 * <p>Each method throws {@link IllegalArgumentException} for an invalid job, a cycle or an unknown parent, before
 * anything is sent.
 */
public final class RunControl {
    private final Function<List<Job>, Submission> prepare;

    RunControl(Function<List<Job>, Submission> prepare) {
        this.prepare = prepare;
    }

    /**
     * Submits the jobs, and returns their prefixed ids in the same order. Submitting the same jobs again changes
     * nothing.
     */
    public List<String> submit(List<Job> jobs) {
        Submission submission = prepare.apply(jobs);
        submission.send();
        return submission.ids();
    }

    /** Returns the jobs that {@link #resume} would run, parents first, without submitting anything. */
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
        // A dry run first, so that a conflict in a later request is found before anything is submitted.
        submission.planResumption();
        return submission.resume();
    }
}
