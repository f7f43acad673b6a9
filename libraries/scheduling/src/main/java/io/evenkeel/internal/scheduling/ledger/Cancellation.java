package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.text.Text;
import org.jspecify.annotations.Nullable;

/**
 * Why a job is cancelled.
 *
 * @param cause the id of the job that failed or was cancelled first, if one did
 * @param needless whether the job turned out not to be needed, such as one that handles a failure that did not happen
 */
record Cancellation(String reason, @Nullable String cause, boolean needless) {
    static Cancellation by(String user) {
        return new Cancellation("cancelled by " + Text.quote(user), null, false);
    }
}
