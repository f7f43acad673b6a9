package io.evenkeel.internal.executor.http;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.NodeAttempt;
import io.evenkeel.internal.executor.handlers.Buffers;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Text;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Set;
import org.apache.hc.core5.http.HttpStatus;

/** What a server's response means for its attempt. */
final class Verdicts {
    private static final Set<Integer> RETRIED = Set.of(
            HttpStatus.SC_NOT_FOUND,
            HttpStatus.SC_REQUEST_TIMEOUT,
            HttpStatus.SC_CONFLICT,
            HttpStatus.SC_TOO_MANY_REQUESTS);
    private static final Duration LONGEST_WAIT = Duration.ofHours(1);
    private static final int PHRASE_BYTES = 100;

    private Verdicts() {}

    static Ending of(ServerConnection.Response response, Attempt attempt, Instant now) {
        int status = response.status();
        byte[] body = Buffers.bytesOf(response.body());
        if (status == HttpStatus.SC_NO_CONTENT) {
            return Ending.of(Completion.succeeded());
        }
        Ending ending =
                status < HttpStatus.SC_REDIRECTION ? Ending.answering(attempt, body) : failure(response, attempt, now);
        if (body.length > JobRules.MAX_REPLY_BYTES) {
            NodeAttempt.mark(attempt, "the rest of the response was not read");
        }
        return ending;
    }

    /**
     * The wait that a {@code Retry-After} header asks for, in seconds or as a date, up to an hour. A header that cannot
     * be parsed gives 0.
     */
    static long waitMs(String retryAfter, Instant now) {
        String text = retryAfter.strip();
        try {
            double millis = text.matches("\\d+(\\.\\d+)?")
                    ? 1000 * Double.parseDouble(text)
                    : 1000.0
                            * (DateTimeFormatter.RFC_1123_DATE_TIME
                                            .parse(text, Instant::from)
                                            .getEpochSecond()
                                    - now.getEpochSecond());
            return Math.max(0, Math.min(LONGEST_WAIT.toMillis(), Math.round(millis)));
        } catch (DateTimeException e) {
            return 0;
        }
    }

    private static Ending failure(ServerConnection.Response response, Attempt attempt, Instant now) {
        int status = response.status();
        attempt.output().writeBytes(Buffers.bytesOf(response.body()));
        String reason = ("HTTP " + status + " " + Text.printable(Text.head(response.phrase(), PHRASE_BYTES))).strip();
        if (status >= HttpStatus.SC_SERVER_ERROR || RETRIED.contains(status)) {
            return Ending.failed(reason)
                    .withRetryAfter(response.retryAfter()
                            .map(header -> waitMs(header, now))
                            .orElse(0L));
        }
        return Ending.of(Completion.rejected(
                status < HttpStatus.SC_CLIENT_ERROR ? reason + "; redirects are not followed" : reason));
    }
}
