package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;

/** Counts of jobs by state. A job that has been retried is counted once, as its latest retry. Immutable. */
public final class JobCounts {
    private final JsonNode json;

    JobCounts(JsonNode json) {
        this.json = json;
    }

    public int jobs() {
        return json.path("jobs").asInt();
    }

    public int in(JobState state) {
        return json.path(States.name(state)).asInt();
    }

    /** Returns the number of jobs that have succeeded, failed or been cancelled. */
    public int ended() {
        return in(JobState.SUCCEEDED) + in(JobState.FAILED) + in(JobState.CANCELLED);
    }

    /**
     * Returns how many of the cancelled jobs were needless: they were to run only after a failure, which did not
     * happen.
     */
    public int needless() {
        return json.path("needless").asInt();
    }

    @Override
    public String toString() {
        return json.toString();
    }
}
