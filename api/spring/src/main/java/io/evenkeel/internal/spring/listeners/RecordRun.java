package io.evenkeel.internal.spring.listeners;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.FeedRecord;
import io.micrometer.observation.Observation;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * One attempt at one record, from its bytes to its reply. However it fails, it leaves one line in the log and an error
 * in its observation.
 *
 * <p>The messages of deserialisers, converters and serialisers often quote the data, so the log gives only the classes
 * of their exceptions. The whole reason goes to the dead letter.
 */
final class RecordRun {
    /**
     * The logger is named after {@link Listener}, because applications set their log levels and filters by that name.
     */
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    private final Call call;
    private final @Nullable Replies replies;
    private final Attempt attempt;
    private final Observation observation;

    /** Completed by the end of the attempt or by its timeout, whichever comes first. */
    private final CompletableFuture<@Nullable Void> inTime = new CompletableFuture<>();

    private boolean deserialised;
    private @Nullable Failure failure;

    /** {@code traced} says whether the log may show the error's message and stack trace. */
    private record Failure(String what, Throwable error, boolean traced) {}

    RecordRun(Call call, @Nullable Replies replies, Attempt attempt, Observation observation) {
        this.call = call;
        this.replies = replies;
        this.attempt = attempt;
        this.observation = observation;
    }

    Completion run(Serdes.Input input) throws Exception {
        attempt.job().getTimeout().ifPresent(this::watch);
        observation.start();
        try (Observation.Scope scope = observation.openScope()) {
            Completion completion;
            try {
                completion = RecordHandler.of(attempt.job().getType(), input.keys(), input.values(), this::handle)
                        .handle(attempt);
            } catch (Exception | Error e) {
                if (!endsInTime()) {
                    return timedOut();
                }
                report(failure != null ? failure : new Failure("it threw", e, true), true);
                throw e;
            }
            if (!endsInTime()) {
                return timedOut();
            }
            completion.failure().ifPresent(reason -> report(explain(reason), completion.isRetriable()));
            return completion;
        } finally {
            observation.stop();
        }
    }

    private Completion handle(ConsumerRecord<?, ?> record, Attempt same) throws Exception {
        deserialised = true;
        Object result;
        try {
            result = call.with(record, same);
        } catch (HopelessException e) {
            failure = new Failure(e.getMessage() + " (" + rootOf(e) + ")", e, false);
            return Completion.rejected(e.getCause() + " (" + e.getMessage() + ")");
        }
        if (result instanceof Completion completion) {
            return completion;
        }
        return replies == null || result == null ? Completion.succeeded() : reply(replies, result);
    }

    private Completion reply(Replies to, Object result) {
        byte[] bytes;
        try {
            bytes = to.serialize(result);
        } catch (RuntimeException e) {
            failure = new Failure("its reply cannot be serialised (" + rootOf(e) + ")", e, false);
            throw e;
        }
        Completion completion =
                bytes == null ? Completion.succeeded() : Completion.succeeded().withReply(bytes);
        completion.failure().ifPresent(why -> failure = new Failure(why, new FailedCompletionException(), false));
        return completion;
    }

    private Failure explain(String reason) {
        if (failure != null) {
            return failure;
        }
        if (deserialised) {
            return new Failure("it returned a failure", new FailedCompletionException(), false);
        }
        // RecordHandler begins its reason with the class of what the deserialiser threw.
        String what = "the record cannot be deserialised (" + reason.split(":", 2)[0] + ")";
        return new Failure(what, new SerializationException(what), false);
    }

    /**
     * Logs a warning when the timeout passes. The pool interrupts the call then, but gives it no reason, and the call
     * may never return to report the failure itself.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The log is its only result.
    private void watch(long timeoutMs) {
        inTime.orTimeout(timeoutMs, TimeUnit.MILLISECONDS).exceptionallyAsync(late -> {
            LOG.warn("{} failed on {}, attempt {}: it {}", call, place(), attempt.number(), timeoutReason());
            return null;
        });
    }

    private boolean endsInTime() {
        return inTime.complete(null);
    }

    private Completion timedOut() {
        observation.error(new TimeoutException(timeoutReason()));
        return Completion.failed(timeoutReason());
    }

    private String timeoutReason() {
        return "timed out after "
                + Durations.format(Duration.ofMillis(attempt.job().getTimeout().orElseThrow()));
    }

    private void report(Failure found, boolean retriable) {
        observation.error(found.error());
        LOG.atWarn()
                .setCause(found.traced() ? found.error() : null)
                .log(
                        "{} failed on {}, attempt {}: {}{}",
                        call,
                        place(),
                        attempt.number(),
                        found.what(),
                        retriable ? "" : ". The record is given up");
    }

    private String place() {
        FeedRecord record = attempt.job().getRecord().orElse(null);
        return record == null
                ? "a job with no record"
                : record.getTopic() + "-" + record.getPartition() + "@" + record.getOffset();
    }

    private static String rootOf(Throwable thrown) {
        return NestedExceptionUtils.getMostSpecificCause(thrown).getClass().getName();
    }
}
