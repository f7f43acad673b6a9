package io.evenkeel.internal.executor.handlers;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.process.Consumption;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.time.Duration;

/**
 * How an attempt ended: its completion, and what only the node's own handlers can add to that.
 *
 * @param declined whether the handler never began the attempt, which then does not count
 * @param retryAfterMs the least time before the next attempt
 * @param hint what may explain a timeout, or nothing
 */
public record Ending(Completion completion, boolean declined, long retryAfterMs, Consumption consumption, String hint) {

    public static Ending of(Completion completion) {
        return new Ending(completion, false, 0, Consumption.UNMEASURED, "");
    }

    public static Ending failed(String reason) {
        return of(Completion.failed(reason));
    }

    public static Ending declined(String reason) {
        return new Ending(Completion.failed(reason), true, 0, Consumption.UNMEASURED, "");
    }

    /** A success. The answer is the reply if the attempt's feed has replies, and otherwise it is output. */
    public static Ending answering(Attempt attempt, byte[] answer) {
        if (wantsReply(attempt.job())) {
            return of(Completion.succeeded().withReply(answer));
        }
        attempt.output().writeBytes(answer);
        return of(Completion.succeeded());
    }

    public static boolean wantsReply(Job job) {
        return job.getRecord().flatMap(FeedRecord::getReplies).isPresent();
    }

    public Ending withCompletion(Completion other) {
        return new Ending(other, declined, retryAfterMs, consumption, hint);
    }

    public Ending withRetryAfter(long millis) {
        return new Ending(completion, declined, millis, consumption, hint);
    }

    public Ending withConsumption(Consumption measured) {
        return new Ending(completion, declined, retryAfterMs, measured, hint);
    }

    public Ending withHint(String text) {
        return new Ending(completion, declined, retryAfterMs, consumption, text);
    }

    /** The reason for an attempt that was interrupted at its timeout. */
    public String timedOutAfter(long millis) {
        return "timed out after " + Durations.format(Duration.ofMillis(millis)) + (hint.isEmpty() ? "" : "; " + hint);
    }
}
