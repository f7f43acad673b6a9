package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;
import java.util.Optional;
import java.util.OptionalInt;

/** Where a job stood when it was asked about. Immutable. */
public final class JobStatus {
    private final JsonNode json;

    JobStatus(JsonNode json) {
        this.json = json;
    }

    public String id() {
        return json.path("id").asText();
    }

    public JobState state() {
        return States.parse(json.path("state").asText());
    }

    public String kind() {
        return json.path("kind").asText();
    }

    public Optional<String> batch() {
        return Fields.text(json, "batch");
    }

    /** The user who submitted it, if the gateway asked for a token. */
    public Optional<String> owner() {
        return Fields.text(json, "owner");
    }

    /**
     * Returns the CPU-milliseconds that the scheduler expects each task to take, or 0 while it has no basis for an
     * estimate.
     */
    public long estimate() {
        return json.path("estimate").asLong();
    }

    /** Whether it has succeeded, failed or been cancelled. */
    public boolean hasEnded() {
        return States.isFinal(state());
    }

    /**
     * Returns the node of the job's latest attempt. If the job has several tasks, this and the other details of an
     * attempt describe one task whose state is the same as the job's.
     */
    public Optional<String> node() {
        return Fields.text(json, "node");
    }

    /** Returns the number of the latest attempt, or 0 until the job is first assigned to a node. */
    public int attempt() {
        return json.path("attempt").asInt();
    }

    /** How many of the earlier attempts were taken from their nodes before they had started. */
    public int moves() {
        return json.path("moves").asInt();
    }

    /** Why it waits, or why it failed. */
    public Optional<String> reason() {
        return Fields.text(json, "reason");
    }

    /**
     * Returns the position of the job's record, if a feed made the job. For example, {@code orders-2@17} is offset 17
     * in partition 2 of the topic {@code orders}.
     */
    public Optional<String> record() {
        return Optional.ofNullable(json.get("record"))
                .map(place ->
                        place.path("topic").asText() + "-" + place.path("partition") + "@" + place.path("offset"));
    }
    /** Returns the id of the job that this job retries, if it is a retry. */
    public Optional<String> retryOf() {
        return Fields.text(json, "retryOf");
    }

    /** Returns the id of this job's retry, if it has been retried. */
    public Optional<String> retriedAs() {
        return Fields.text(json, "retriedAs");
    }

    /**
     * If this job was cancelled because of another job, returns the id of the root cause: the job that failed or was
     * cancelled first.
     */
    public Optional<String> cause() {
        return Fields.text(json, "cause");
    }

    /** Whether the job was cancelled because it was to run only after a failure, which did not happen. */
    public boolean isNeedless() {
        return json.path("needless").asBoolean();
    }

    public Optional<String> output() {
        return Fields.text(json, "output");
    }

    public OptionalInt exitStatus() {
        return Fields.whole(json, "exitStatus");
    }

    /** The status as the HTTP API gave it. */
    public String toJson() {
        return json.toString();
    }

    @Override
    public String toString() {
        return toJson();
    }
}
