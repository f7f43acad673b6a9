package io.evenkeel.executor;

/**
 * Runs the jobs of one type. Give it to a worker in code, or register it for {@link java.util.ServiceLoader}.
 *
 * <p>Each attempt gets a thread of its own, and may block it for as long as it needs; several run at once. To stop an
 * attempt, on a cancellation, a timeout or a shutdown, the executor interrupts that thread. The attempt's cores stay
 * taken until the handler returns. Throwing is the same as returning {@link Completion#failed}.
 *
 * <p>No attempt is started twice. But after a node is lost, a task that it had begun or even finished runs again under
 * a higher {@link Attempt#number}.
 */
public interface JobHandler {
    /** The body of a handler. */
    @FunctionalInterface
    interface Body {
        Completion handle(Attempt attempt) throws Exception;
    }

    /** The value of {@code type} in the jobs that it runs. */
    String type();

    Completion handle(Attempt attempt) throws Exception;

    static JobHandler of(String type, Body body) {
        return new JobHandler() {
            @Override
            public String type() {
                return type;
            }

            @Override
            public Completion handle(Attempt attempt) throws Exception {
                return body.handle(attempt);
            }
        };
    }
}
