package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;

/** One run of one task. Immutable. */
public final class AttemptStatus {
    private final String job;
    private final JsonNode json;

    AttemptStatus(String job, JsonNode json) {
        this.job = job;
        this.json = json;
    }

    /** The id of its job. */
    public String job() {
        return job;
    }

    public int task() {
        return json.path("task").asInt();
    }

    /** From 1. A number is left out where an attempt was taken back before it started. */
    public int number() {
        return json.path("attempt").asInt();
    }

    public String node() {
        return json.path("node").asText();
    }

    /** Running until it has ended, and cancelled if it was cut short. */
    public JobState outcome() {
        return wasPreempted()
                ? JobState.CANCELLED
                : States.parse(Fields.text(json, "outcome")
                        .orElseGet(() -> json.path("state").asText()));
    }

    /** Whether it was cut short to make room for another job, which its reason names. */
    public boolean wasPreempted() {
        return json.path("outcome").asText().equals("preempted");
    }

    public Instant startedAt() {
        return Instant.parse(json.path("startedAt").asText());
    }

    public Optional<Instant> endedAt() {
        return Fields.instant(json, "endedAt");
    }

    public Optional<String> reason() {
        return Fields.text(json, "reason");
    }

    public OptionalInt exitStatus() {
        return Fields.whole(json, "exitStatus");
    }

    /** The CPU time of all of a command's processes. Only a command that has ended on Linux has it. */
    public Optional<Duration> cpuTime() {
        return json.has("cpuMs")
                ? Optional.of(Duration.ofMillis(json.get("cpuMs").asLong()))
                : Optional.empty();
    }

    /** Likewise the most memory that they were seen to use together, in mebibytes. */
    public OptionalInt peakMemoryMb() {
        return Fields.whole(json, "peakMemoryMb");
    }

    /** The end of its output. */
    public Optional<String> output() {
        return Fields.text(json, "output");
    }

    @Override
    public String toString() {
        return json.toString();
    }
}
