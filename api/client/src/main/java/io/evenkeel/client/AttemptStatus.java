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

    /**
     * Returns the attempt's number, counted from 1. An attempt that was taken back before it started leaves a gap in
     * the numbers.
     */
    public int number() {
        return json.path("attempt").asInt();
    }

    public String node() {
        return json.path("node").asText();
    }

    /** Returns how the attempt ended: {@code RUNNING} while it has not, and {@code CANCELLED} if it was preempted. */
    public JobState outcome() {
        return wasPreempted()
                ? JobState.CANCELLED
                : States.parse(Fields.text(json, "outcome")
                        .orElseGet(() -> json.path("state").asText()));
    }

    /** Whether the attempt was stopped to make room for another job. {@link #reason} names that job. */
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

    /**
     * Returns the peak memory of all the command's processes together, in mebibytes. Like {@link #cpuTime}, it is known
     * only for a command that has ended on Linux.
     */
    public OptionalInt peakMemoryMb() {
        return Fields.whole(json, "peakMemoryMb");
    }

    /** Returns the last part of the attempt's output. */
    public Optional<String> output() {
        return Fields.text(json, "output");
    }

    @Override
    public String toString() {
        return json.toString();
    }
}
