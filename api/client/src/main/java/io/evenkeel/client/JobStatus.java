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

    /** The CPU-milliseconds that placement expects of each task; 0 while there is nothing to go by. */
    public long estimate() {
        return json.path("estimate").asLong();
    }

    /** Whether it has succeeded, failed or been cancelled. */
    public boolean hasEnded() {
        return States.isFinal(state());
    }

    /** Of its latest attempt. In a job of many tasks, this and the like are those of one task in the job's state. */
    public Optional<String> node() {
        return Fields.text(json, "node");
    }

    /** 0 until it is first assigned. */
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

    /** If a feed made it, the place of its record: {@code orders-2@17} is offset 17 of partition 2. */
    public Optional<String> record() {
        return Optional.ofNullable(json.get("record"))
                .map(place ->
                        place.path("topic").asText() + "-" + place.path("partition") + "@" + place.path("offset"));
    }
    /** The id of the job that this one runs again. */
    public Optional<String> retryOf() {
        return Fields.text(json, "retryOf");
    }

    /** The id of the job that runs this one again. */
    public Optional<String> retriedAs() {
        return Fields.text(json, "retriedAs");
    }

    /** If it was cancelled because of another job, the id of the one that failed or was cancelled first. */
    public Optional<String> cause() {
        return Fields.text(json, "cause");
    }

    /** Whether it was cancelled because it was meant for a failure that did not happen. */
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
