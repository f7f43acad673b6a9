package io.evenkeel.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.JobRules;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** How an attempt ended. Immutable. */
public final class Completion {
    private final @Nullable String failure;
    private final boolean retriable;
    private final String output;
    private final OptionalInt exitStatus;
    private final @Nullable ByteBuffer reply;

    private Completion(
            @Nullable String failure,
            boolean retriable,
            String output,
            OptionalInt exitStatus,
            @Nullable ByteBuffer reply) {
        this.reply = reply;
        this.failure = failure;
        this.retriable = retriable;
        this.output = output;
        this.exitStatus = exitStatus;
    }

    public static Completion succeeded() {
        return new Completion(null, false, "", OptionalInt.empty(), null);
    }

    /** The task is tried again, up to the job's {@code maxAttempts}. */
    public static Completion failed(String reason) {
        return new Completion(requireNonNull(reason), true, "", OptionalInt.empty(), null);
    }

    /** The task fails at once, because another attempt would fare no better. */
    public static Completion rejected(String reason) {
        return new Completion(requireNonNull(reason), false, "", OptionalInt.empty(), null);
    }

    /** Text for the job's result. Its last 4 KiB are kept, or less in a job of more than 32 tasks. */
    public Completion withOutput(String text) {
        return new Completion(failure, retriable, requireNonNull(text), exitStatus, reply);
    }

    public Completion withExitStatus(int status) {
        return new Completion(failure, retriable, output, OptionalInt.of(status), reply);
    }

    /**
     * What is written to the replies of the job's feed, exactly once, if the attempt succeeded. A reply of more than
     * 1,000,000 bytes fails the task at once.
     */
    public Completion withReply(byte[] bytes) {
        return bytes.length > JobRules.MAX_REPLY_BYTES
                ? new Completion(
                        "its reply is beyond the limit of " + JobRules.MAX_REPLY_BYTES + " bytes",
                        false,
                        output,
                        exitStatus,
                        null)
                : new Completion(failure, retriable, output, exitStatus, ByteBuffer.wrap(bytes.clone()));
    }

    /** The reply, if there is one, as a read-only buffer. */
    public Optional<ByteBuffer> reply() {
        return Optional.ofNullable(reply).map(ByteBuffer::asReadOnlyBuffer);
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
