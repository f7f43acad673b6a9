package io.evenkeel.executor;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** How an attempt ended. Immutable. */
public final class Completion {
    private final @Nullable String failure;
    private final boolean retriable;
    private final String output;
    private final OptionalInt exitStatus;

    private Completion(@Nullable String failure, boolean retriable, String output, OptionalInt exitStatus) {
        this.failure = failure;
        this.retriable = retriable;
        this.output = output;
        this.exitStatus = exitStatus;
    }

    public static Completion succeeded() {
        return new Completion(null, false, "", OptionalInt.empty());
    }

    /** The task is tried again, up to the job's {@code maxAttempts}. */
    public static Completion failed(String reason) {
        return new Completion(requireNonNull(reason), true, "", OptionalInt.empty());
    }

    /** The task fails at once, because another attempt would fare no better. */
    public static Completion rejected(String reason) {
        return new Completion(requireNonNull(reason), false, "", OptionalInt.empty());
    }

    /** Text for the job's result. Its last 4 KiB are kept, or less in a job of more than 32 tasks. */
    public Completion withOutput(String text) {
        return new Completion(failure, retriable, requireNonNull(text), exitStatus);
    }

    public Completion withExitStatus(int status) {
        return new Completion(failure, retriable, output, OptionalInt.of(status));
    }

    /** Empty if the attempt succeeded. */
    public Optional<String> failure() {
        return Optional.ofNullable(failure);
    }

    public boolean isRetriable() {
        return retriable;
    }

    public String output() {
        return output;
    }

    public OptionalInt exitStatus() {
        return exitStatus;
    }
}
