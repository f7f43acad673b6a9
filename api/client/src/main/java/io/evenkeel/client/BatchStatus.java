package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Where a batch stood when it was asked about. Immutable. */
public final class BatchStatus {
    /**
     * Jobs that ended in one state for one reason.
     *
     * @param ids the ids of a few of these jobs
     * @param cancelled how many other jobs were cancelled because of these jobs
     */
    public record Failure(JobState state, String reason, int count, List<String> ids, int cancelled) {}

    private final JsonNode json;

    BatchStatus(JsonNode json) {
        this.json = json;
    }

    public String name() {
        return json.path("name").asText();
    }

    public JobCounts counts() {
        return new JobCounts(json);
    }

    public boolean hasEnded() {
        return endedAt().isPresent();
    }

    /** Whether every job of the batch has succeeded, apart from the {@linkplain JobCounts#needless needless} ones. */
    public boolean hasSucceeded() {
        return counts().in(JobState.SUCCEEDED) + counts().needless() == counts().jobs();
    }

    public Instant submittedAt() {
        return Instant.parse(json.path("submittedAt").asText());
    }

    public Optional<Instant> endedAt() {
        return Fields.instant(json, "endedAt");
    }

    /**
     * Returns when the batch is expected to end. Empty if that is unknown, or if this status came from a list of
     * batches.
     */
    public Optional<Instant> expectedEndAt() {
        return Fields.instant(json, "expectedEndAt");
    }

    /**
     * Returns the batch's failures, grouped by state and reason. Only the 20 largest groups are included. Empty if this
     * status came from a list of batches.
     */
    public List<Failure> failures() {
        return json.path("failures")
                .valueStream()
                .map(group -> new Failure(
                        States.parse(group.path("state").asText()),
                        group.path("reason").asText(),
                        group.path("count").asInt(),
                        group.path("ids").valueStream().map(JsonNode::asText).toList(),
                        group.path("cancelled").asInt()))
                .toList();
    }

    /** The status as the HTTP API gave it. */
    public String toJson() {
        return json.toString();
    }

    @Override
    public String toString() {
        return toJson();
    }

    long sequence() {
        return json.path("sequence").asLong();
    }
}
