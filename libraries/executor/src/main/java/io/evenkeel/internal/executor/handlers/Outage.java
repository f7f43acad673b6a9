package io.evenkeel.internal.executor.handlers;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Text;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether one handler is down, and why. Thread-safe. */
public final class Outage {
    private static final Logger LOG = LoggerFactory.getLogger(Outage.class);

    /**
     * The time for a heartbeat to tell the gateway. An attempt that was given back sooner would only be sent here
     * again.
     */
    private static final long NOTICE_MS = 2000;

    private final String type;
    private String reason = "";
    private long since;
    private long until = Long.MIN_VALUE;

    public Outage(String type) {
        this.type = type;
    }

    /**
     * The handler is down until this time on the monotonic clock, unless the outage is {@linkplain #end ended} sooner.
     */
    public synchronized void begin(String why, long lastsUntil) {
        if (reason().isEmpty()) {
            since = Monotonic.now();
            LOG.warn("This node takes no work of the type {} for now: {}", Text.quote(type), Text.printable(why));
        }
        reason = why;
        until = lastsUntil;
    }

    public synchronized void end() {
        if (reason().isPresent()) {
            LOG.info("This node takes work of the type {} again", Text.quote(type));
            until = Long.MIN_VALUE;
            notifyAll();
        }
    }

    public synchronized Optional<String> reason() {
        return Monotonic.now() < until ? Optional.of(reason) : Optional.empty();
    }

    /**
     * Waits until the outage ends or is {@code NOTICE_MS} old. Returns a declined ending if the handler is still down,
     * and otherwise empty.
     */
    public synchronized Optional<Ending> await() throws InterruptedException {
        for (long now = Monotonic.now(); now < Math.min(until, since + NOTICE_MS); now = Monotonic.now()) {
            wait(Math.min(until, since + NOTICE_MS) - now);
        }
        return reason().map(why -> Ending.declined("its handler is down: " + why));
    }
}
