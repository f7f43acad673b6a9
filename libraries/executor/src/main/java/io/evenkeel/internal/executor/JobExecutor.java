package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.executor.handlers.NodeDevices;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running executor: a {@link RunQueue} with real threads, a real clock and Kafka around it. Thread-safe. */
public final class JobExecutor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(JobExecutor.class);
    private static final long TICK_MS = 100;

    /**
     * After the grace period, how long interrupted handlers have to return, and then the last reports to be written.
     */
    private static final Duration LAST_WAIT = Duration.ofSeconds(5);

    /** How long without contact with Kafka counts as a fault. A healthy node has contact about once a second. */
    private static final long CONTACT_MS = 5000;
    /** The memory for output that waits to be sent. A small heap gets less. */
    private static final long OUTPUT_BYTES = 64 << 20;

    private final ExecutorInfo info;
    private final NodeDevices devices;
    private final Handlers handlers;
    private final Map<ReportKind, Counter> reports = new EnumMap<>(ReportKind.class);
    private volatile long inTouchAt = Monotonic.now();
    private volatile boolean closed;
    private volatile boolean wantsCoreBack;
    private boolean tickIsDue;

    /** Fails if the run queue throws, after which its accounts cannot be trusted. */
    private final CompletableFuture<Void> queueBroken = new CompletableFuture<>();

    private final Duration grace;
    private final Duration killAfter;
    private final RunQueue queue;
    private final HandlerThreads threads;
    private final Reporter reporter;
    private final OutputQueue output =
            new OutputQueue(Math.min(OUTPUT_BYTES, Runtime.getRuntime().maxMemory() / 4));
    private final OutputShipper shipper;
    private final AssignmentReader reader;
    private final Daemon reading;
    private final ScheduledExecutorService ticker = Executors.newSingleThreadScheduledExecutor(Threads.named("ticker"));

    /**
     * Starts at once.
     *
     * @param grace how long running attempts have to finish when it is closed
     * @param killAfter how long a command may take to stop
     */
    public JobExecutor(
            Connection connection,
            String node,
            String incarnation,
            ExecutorInfo info,
            NodeDevices devices,
            Handlers handlers,
            Duration grace,
            Duration killAfter) {
        this.info = info;
        this.devices = devices;
        this.handlers = handlers;
        this.grace = grace;
        this.killAfter = killAfter;
        Wiring wiring = new Wiring();
        queue = new RunQueue(info, incarnation, killAfter.toMillis(), wiring);
        threads = new HandlerThreads(
                handlers, info.getSpeed(), (id, ending) -> update(now -> queue.onEnded(id, ending, now)));
        addMetrics(connection.metrics());
        reporter = new Reporter(connection, node, stored -> update(now -> queue.onStored(stored, now)));
        shipper = new OutputShipper(connection, output);
        reader = new AssignmentReader(connection, node, wiring);
        reading = Daemon.start("executor", connection, reader);
    }

    /** The node's description while it takes jobs, and otherwise empty. */
    public synchronized Optional<ExecutorInfo> info() {
        return reader.isPositioned() && !queue.isDraining() && !hasStopped()
                ? Optional.of(handlers.withoutDownTypes(info))
                : Optional.empty();
    }

    /** Why it cannot take orders or report, once that has lasted for a few seconds. */
    public Optional<String> fault() {
        if (hasStopped()) {
            return Optional.of("its executor has stopped on an error; see its log")
                    .filter(unused -> !closed);
        }
        long lastContact = inTouchAt;
        Optional<String> failure = reading.failureSince(lastContact);
        if (Monotonic.now() - lastContact >= CONTACT_MS && (reader.isPositioned() || failure.isPresent())) {
            return Optional.of("it cannot read its assignments: " + failure.orElse("it has not heard from Kafka"));
        }
        return reporter.fault(CONTACT_MS);
    }

    /** Whether it takes jobs, and has lately heard from Kafka. */
    public boolean isReady() {
        return info().isPresent() && fault().isEmpty();
    }

    /** See {@link RunQueue#occupied}. */
    public synchronized long occupied(Duration horizon, List<Promise> promised, boolean movable) {
        return queue.occupied(horizon.toMillis(), promised, movable, Monotonic.now());
    }

    /** The share of the cores that running attempts have. */
    public synchronized double shareOfCores() {
        return (double) queue.coresInUse() / info.getCores();
    }

    public synchronized int coresInUse() {
        return (int) queue.coresInUse();
    }

    public SharedCores cores() {
        return new Lending();
    }

    public synchronized int running() {
        return queue.runningCount();
    }

    public synchronized int waiting() {
        return queue.waitingCount();
    }

    public CompletableFuture<Void> ended() {
        return reading.ended().acceptEither(reporter.ended(), unused -> {}).acceptEither(queueBroken, unused -> {});
    }

    /** Stops taking jobs, and gives back what has not finished within the grace period. */
    @Override
    public void close() {
        update(queue::drain);
        Monotonic.waitUntil(() -> running() == 0, grace);
        if (running() > 0) {
            LOG.warn(
                    "The grace period is over, so {} stopped and given back",
                    Plurals.count(running(), "attempt is", "attempts are"));
        }
        update(queue::cutShort);
        Monotonic.waitUntil(() -> running() == 0, killAfter.plus(LAST_WAIT));
        closed = true;
        reading.close();
        shipper.close();
        Monotonic.waitUntil(reporter::isIdle, LAST_WAIT);
        synchronized (this) {
            ticker.shutdown();
        }
        reporter.close();
        threads.close();
    }

    private boolean hasStopped() {
        return reading.hasEnded() || reporter.hasEnded() || queueBroken.isDone();
    }

    private void addMetrics(Metrics metrics) {
        metrics.gauge("evenkeel_executor_attempts", "Attempts on this node.", this::running, "state", "running");
        metrics.gauge("evenkeel_executor_attempts", "Attempts on this node.", this::waiting, "state", "waiting");
        metrics.gauge(
                "evenkeel_executor_ready", "1 while it takes jobs and hears from Kafka.", () -> isReady() ? 1 : 0);
        for (ReportKind kind : EnumSet.complementOf(EnumSet.of(ReportKind.UNKNOWN))) {
            reports.put(
                    kind,
                    metrics.counter(
                            "evenkeel_executor_reports_total", "What became of attempts.", "kind", States.name(kind)));
        }
    }

    /** The queue is ticked only while it has attempts, so that an idle node sleeps. */
    @SuppressWarnings("FutureReturnValueIgnored") // A tick has no result.
    private synchronized void update(LongConsumer change) {
        try {
            long now = Monotonic.now();
            change.accept(now);
            wantsCoreBack = queue.wantsCoreBack(now);
        } catch (RuntimeException | Error e) {
            if (queueBroken.completeExceptionally(e)) {
                LOG.error("The executor stopped on an unexpected error", e);
            }
        }
        if (!tickIsDue && running() + waiting() > 0 && !ticker.isShutdown()) {
            tickIsDue = true;
            ticker.schedule(this::tick, TICK_MS, TimeUnit.MILLISECONDS);
        }
    }

    private synchronized void tick() {
        tickIsDue = false;
        update(queue::tick);
    }

    private final class Lending implements SharedCores {
        @Override
        public boolean borrow() {
            synchronized (JobExecutor.this) {
                return queue.lendCore(Monotonic.now());
            }
        }

        @Override
        public void giveBack() {
            update(queue::onCoreReturned);
        }

        @Override
        public boolean isWantedBack() {
            return wantsCoreBack;
        }
    }

    private final class Wiring implements RunQueue.Effects, AssignmentReader.Listener {
        @Override
        public void start(Assignment assignment, Map<String, List<Integer>> held) {
            requireNonNull(reports.get(ReportKind.STARTED)).inc();
            threads.start(assignment, devices.onMachine(held), output.open(assignment));
        }

        @Override
        public void interrupt(AttemptId attempt) {
            threads.interrupt(attempt);
        }

        @Override
        public void report(Report report) {
            reporter.expect(report);
            if (report.getKind() == ReportKind.STARTED) {
                reporter.add(report);
            } else {
                requireNonNull(reports.get(report.getKind())).inc();
                // Whoever sees the attempt as ended can then read all of its output. Its cores are free meanwhile.
                output.afterOutput(AttemptId.of(report), () -> reporter.add(report));
            }
        }

        @Override
        public boolean isCongested() {
            return reporter.isCongested();
        }

        @Override
        public void onAssignments(List<Assignment> assignments) {
            assignments.stream()
                    .filter(assignment -> assignment.getAction() == Action.STOP)
                    .map(AttemptId::of)
                    .forEach(output::onStop);
            update(now -> queue.onAssignments(assignments, now));
        }

        @Override
        public void onCaughtUp(long asOf) {
            inTouchAt = asOf;
            update(now -> queue.onCaughtUp(asOf, now));
        }
    }
}
