package io.evenkeel.internal.executor;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.text.Text;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One call of a handler. An interruption reaches this call, even before it has begun, and no later one on the same
 * thread. Thread-safe.
 */
public final class HandlerCall {
    private static final Logger LOG = LoggerFactory.getLogger(HandlerCall.class);

    private @Nullable Thread thread;
    private boolean interrupted;

    /** Runs on the caller's thread. Whatever the handler throws fails the attempt. */
    public Ending run(Handlers handlers, String type, Attempt attempt, boolean hasDevices) {
        try {
            return enter() ? handlers.run(type, attempt, hasDevices) : Ending.failed("interrupted");
        } catch (Exception | Error e) {
            LOG.debug("The handler of job {} threw", Text.quote(attempt.job().getId()), e);
            return Ending.failed(e.toString());
        } finally {
            leave();
        }
    }

    public synchronized void interrupt() {
        interrupted = true;
        if (thread != null) {
            thread.interrupt();
        }
    }

    private synchronized boolean enter() {
        thread = Thread.currentThread();
        return !interrupted;
    }

    private synchronized void leave() {
        thread = null;
        Thread.interrupted();
    }
}
