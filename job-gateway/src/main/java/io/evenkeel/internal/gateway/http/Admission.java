package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNull;

import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HttpStatus;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/**
 * Admits API requests while there are threads and memory for them, and refuses the rest. Health probes bypass this
 * class, and so always find a thread.
 */
final class Admission {
    static final int MAX_AT_ONCE = 200;

    /** Below {@code MAX_AT_ONCE}, so that some threads are always left for requests that change something. */
    private static final int MAX_READS_AT_ONCE = 160;

    private static final String READING = "evenkeel.reading";

    /** The body and the memory allowance of an admitted request. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Ticket(byte[] body, RequestMemory.Allowance memory) {
        static Ticket of(Context context) {
            return requireNonNull(context.<Ticket>attribute(Ticket.class.getName()));
        }
    }

    private final Semaphore threads = new Semaphore(MAX_AT_ONCE);
    private final Semaphore readers = new Semaphore(MAX_READS_AT_ONCE);
    private final RequestMemory memory;
    private final Supplier<Runnable> beginReading;

    /** Takes the memory that requests share, and {@code PoolView::beginReading}. */
    Admission(long memoryBytes, Supplier<Runnable> beginReading) {
        this.beginReading = beginReading;
        memory = new RequestMemory(memoryBytes);
    }

    /**
     * Makes a read-only request wait until the state that it has read is committed. For other requests this does
     * nothing, because they wait for their own changes to commit.
     */
    static void awaitCommitted(Context context) {
        Optional.ofNullable(context.<Runnable>attribute(READING)).ifPresent(Runnable::run);
    }

    /** Wraps the route's handler, so that it runs within the limits, and only after the whole body has arrived. */
    Handler around(Route route) {
        Handler handler = route.access().onlyReads() ? amongReaders(route.handler()) : route.handler();
        return context -> {
            RequestMemory.Allowance allowance = memory.open(route.access().onlyReads());
            if (Upload.isAnnounced(context)) {
                context.future(() -> Upload.receive(context, allowance)
                        .thenAccept(body -> run(handler, context, body, allowance))
                        .whenComplete((done, failure) -> allowance.release()));
            } else {
                run(handler, context, new byte[0], allowance);
            }
        };
    }

    private Handler amongReaders(Handler handler) {
        return context -> {
            if (!readers.tryAcquire()) {
                throw new Problem(
                        HttpStatus.SERVICE_UNAVAILABLE,
                        "the gateway is at its limit of " + MAX_READS_AT_ONCE + " reading requests at once; try again");
            }
            try {
                context.attribute(READING, beginReading.get());
                handler.handle(context);
            } finally {
                readers.release();
            }
        };
    }

    private void run(Handler handler, Context context, byte[] body, RequestMemory.Allowance allowance) {
        if (!threads.tryAcquire()) {
            throw new Problem(
                    HttpStatus.SERVICE_UNAVAILABLE,
                    "the gateway is at its limit of " + MAX_AT_ONCE + " requests at once; try again");
        }
        try {
            context.attribute(Ticket.class.getName(), new Ticket(Body.unpacked(body, allowance), allowance));
            handler.handle(context);
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new CompletionException(e);
        } finally {
            context.req().removeAttribute(Ticket.class.getName());
            allowance.release();
            threads.release();
        }
    }
}
