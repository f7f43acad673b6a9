package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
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
    public Completion run(@Nullable JobHandler handler, Attempt attempt) {
        try {
            if (!enter()) {
                return Completion.failed("interrupted");
            }
            requireNonNull(handler, "the node has no handler for this type");
            return requireNonNull(handler.handle(attempt), "the handler returned null");
        } catch (Exception | Error e) {
            LOG.debug("The handler of job {} threw", Text.quote(attempt.job().getId()), e);
            return Completion.failed(e.toString());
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
