package io.evenkeel.internal.executor.programs;

import io.evenkeel.internal.executor.handlers.Outage;
import io.evenkeel.internal.jobs.feeds.Backoff;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The programs of one handler. It starts them as they are needed, within a limit and a back-off, and stops those that
 * are long idle. Thread-safe.
 */
final class ProgramPool {
    private static final Logger LOG = LoggerFactory.getLogger(ProgramPool.class);

    /** Starts a program. */
    interface Starter {
        Program start() throws IOException;
    }

    private record Idle(Program program, long since) {}

    private final String type;
    private final int limit;
    private final Outage outage;

    /** The idle programs, most recently used first, so that surplus programs stay idle and are stopped. */
    private final Deque<Idle> idle = new ArrayDeque<>();

    private final Set<Program> living = new HashSet<>();

    /** The programs that have read a request. While there is one, the handler is not down. */
    private final Set<Program> proven = new HashSet<>();

    /** The idle programs that are being stopped. They still have their devices. */
    private final Set<Program> leaving = new HashSet<>();

    private int starting;
    private int failedStarts;
    private long startAgainAt = Long.MIN_VALUE;
    private boolean closed;

    ProgramPool(String type, int limit, Outage outage) {
        this.type = type;
        this.limit = limit;
        this.outage = outage;
    }

    /**
     * Takes or starts a program with these devices, which must later be {@linkplain #release released}. If this returns
     * empty, the caller should check for an outage and ask again.
     */
    @SuppressWarnings("WaitNotInLoop") // The caller's loop is the loop.
    Optional<Program> acquire(DeviceClaim devices, Starter starter) throws InterruptedException {
        if (!devices.amounts().isEmpty()) {
            stopIdle(other -> !other.devices.equals(devices) && other.devices.collidesWith(devices));
        }
        Program surplus;
        synchronized (this) {
            Optional<Program> ready = takeIdle(devices);
            if (ready.isPresent()) {
                return ready;
            }
            boolean isFull = living.size() + starting >= limit;
            long restMs = Math.max(startAgainAt, Monotonic.now()) - Monotonic.now();
            if (closed) {
                throw new InterruptedException();
            }
            if (restMs > 0 || (isFull && idle.isEmpty())) {
                if (outage.reason().isEmpty()) {
                    wait(Math.max(0, restMs));
                }
                return Optional.empty();
            }
            surplus = isFull ? idle.getLast().program() : null;
            starting += isFull ? 0 : 1;
        }
        if (surplus == null) {
            return start(starter);
        }
        stopIdle(surplus::equals);
        return Optional.empty();
    }

    void release(Program program) {
        synchronized (this) {
            if (program.isSound() && !closed) {

                idle.addFirst(new Idle(program, Monotonic.now()));
                notifyAll();
                return;
            }
        }
        discard(program);
    }

    synchronized void onReady(Program program) {
        if (proven.add(program)) {
            failedStarts = 0;
            outage.end();
        }
    }

    /** Backs off after a failed start. Programs that were started together and fail together count as one failure. */
    synchronized void onFailedStart(String reason) {
        if (Monotonic.now() >= startAgainAt) {
            startAgainAt = Monotonic.now() + Backoff.DEFAULT.afterFailure(failedStarts++);
            if (proven.isEmpty()) {
                outage.begin("its program cannot start: " + reason, startAgainAt);
            } else {
                LOG.warn("The handler {} cannot start one more program: {}", Text.quote(type), Text.printable(reason));
            }
            notifyAll();
        }
    }

    void vacate(DeviceClaim devices) {
        stopIdle(other -> other.devices.collidesWith(devices));
    }

    void stopIdleSince(long time) {
        stopIdle(other -> idle.stream().anyMatch(each -> each.program().equals(other) && each.since() <= time));
    }

    void close() {
        List<Program> all;
        synchronized (this) {
            closed = true;
            all = List.copyOf(living);
            notifyAll();
        }
        all.forEach(Program::signalStop);
        all.forEach(this::discard);
    }

    private Optional<Program> takeIdle(DeviceClaim devices) {
        for (Iterator<Idle> each = idle.iterator(); each.hasNext(); ) {
            Program program = each.next().program();
            if (program.devices.equals(devices)) {
                each.remove();
                return Optional.of(program);
            }
        }
        return Optional.empty();
    }

    private Optional<Program> start(Starter starter) {
        Optional<Program> program = Optional.empty();
        try {
            program = Optional.of(starter.start());
        } catch (IOException e) {
            onFailedStart(String.valueOf(e.getMessage()));
        } finally {
            synchronized (this) {
                starting--;
                program.ifPresent(living::add);
                notifyAll();
            }
        }
        return program;
    }

    /**
     * Stops the matching idle programs and waits until they are gone, including any that another thread is stopping.
     */
    private void stopIdle(Predicate<Program> which) {
        List<Program> stopped;
        synchronized (this) {
            stopped = Stream.concat(idle.stream().map(Idle::program), leaving.stream())
                    .filter(which)
                    .toList();
            idle.removeIf(each -> stopped.contains(each.program()));
            leaving.addAll(stopped);
        }
        stopped.forEach(Program::signalStop);
        stopped.forEach(this::discard);
    }

    private void discard(Program program) {
        program.stop();
        synchronized (this) {
            living.remove(program);
            proven.remove(program);
            leaving.remove(program);
            notifyAll();
        }
    }
}
