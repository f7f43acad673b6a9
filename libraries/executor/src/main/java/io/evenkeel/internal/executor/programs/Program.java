package io.evenkeel.internal.executor.programs;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Buffers;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.process.Child;
import io.evenkeel.internal.executor.process.Launch;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One process of a handler. An attempt's thread talks to the process directly, through pipes whose calls cannot be
 * interrupted. So each program also has a watcher thread, which ends the process when the attempt is interrupted, and
 * passes on its standard error.
 */
final class Program {
    private static final Logger LOG = LoggerFactory.getLogger(Program.class);

    private static final long WATCH_NANOS = 100_000_000;
    private static final long FLOOD_WATCH_NANOS = 200_000;
    private static final long SILENCE_MS = 5000;
    private static final Duration START_LIMIT = Duration.ofMinutes(10);

    /** How long a program that has closed a stream has to exit, so that its status can be told. */
    private static final long EXIT_WAIT_MS = 1000;

    private static final String FLUSH_HINT = "its program has never answered;"
            + " it must print each answer on a line of its own, and flush its standard output";

    final DeviceClaim devices;

    private final String type;
    private final Process process;
    private final ProgramLog log;
    private final InputGauge input;
    private final Dialogue dialogue;
    private final Thread watcher = Thread.currentThread();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();
    private final long startedAt = Monotonic.now();

    private volatile boolean stopping;

    /** The thread that waits for an answer. */
    private @Nullable Thread asker;

    private long silentFrom = Long.MAX_VALUE;

    private Program(String type, DeviceClaim devices, Process process) {
        this.type = type;
        this.devices = devices;
        this.process = process;
        log = new ProgramLog(process.getErrorStream());
        input = new InputGauge(process.pid());
        dialogue = new Dialogue(process, input, log);
    }

    /**
     * Starts a program from its watcher thread, because a wrapper may kill the process when the thread that started it
     * ends.
     */
    static Program start(String type, DeviceClaim devices, Launcher launcher, Launch launch) throws IOException {
        CompletableFuture<Program> started = new CompletableFuture<>();
        Threads.start("program", () -> {
            try {
                Child child = launcher.start(launch);
                Program program = new Program(type, devices, child.process());
                started.complete(program);
                program.watch(child, launcher.killAfter());
            } catch (IOException | RuntimeException | Error e) {
                started.completeExceptionally(e);
            }
        });
        try {
            return started.join();
        } catch (CompletionException e) {
            throw new IOException(requireNonNull(e.getCause()).getMessage(), e);
        }
    }

    ProgramLog log() {
        return log;
    }

    boolean hasRead() {
        return dialogue.hasRead();
    }

    /** Whether it may be given another attempt. */
    boolean isSound() {
        return !stopping && !dialogue.hasAnsweredUnasked();
    }

    /** Waits until it is ready for a request. If it never will be, it is stopped, and this returns why. */
    Optional<String> awaitReady() throws InterruptedException {
        long deadline = (hasRead() ? Monotonic.now() : startedAt) + START_LIMIT.toMillis();
        if (dialogue.awaitReading(deadline)) {
            return Optional.empty();
        }
        String reason = dialogue.hasAnsweredUnasked()
                ? "it answered before it had read a request"
                : Monotonic.now() >= deadline
                        ? "it has not read its input for " + Durations.format(START_LIMIT)
                        : explainEnd();
        stop();
        return Optional.of(reason);
    }

    /** Runs the attempt. {@link #awaitReady} must have succeeded first. */
    Ending handle(Attempt attempt) {
        byte[] request = Requests.of(attempt);
        setAsker(Thread.currentThread());
        Optional<Answer> answer;
        try {
            answer = dialogue.ask(attempt.job().getId(), request);
        } finally {
            setAsker(null);
        }
        if (answer.isEmpty()) {
            Ending ending = Ending.failed("its program ended without an answer: " + explainEnd());
            stop();
            return dialogue.hasAnswered() ? ending : ending.withHint(FLUSH_HINT);
        }
        if (!answer.get().isSound()) {
            stop();
        }
        log.drainErrors();
        Completion completion = answer.get().completion();
        return answer.get()
                .reply()
                .filter(reply -> completion.failure().isEmpty())
                .map(reply -> Ending.answering(attempt, Buffers.bytesOf(reply)))
                .orElseGet(() -> Ending.of(completion));
    }

    /** Asks the watcher thread to end the program, and does not wait. */
    void signalStop() {
        if (dialogue.hasAnsweredUnasked() && dialogue.hasRead() && !stopping) {
            LOG.warn(
                    "A program of the handler {} has answered twice. Its first answer stands, and it is replaced",
                    Text.quote(type));
        }
        stopping = true;
        LockSupport.unpark(watcher);
    }

    /** Returns when all of its processes have gone. */
    void stop() {
        signalStop();
        gone.join();
    }

    private String explainEnd() {
        try {
            process.waitFor(EXIT_WAIT_MS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        dialogue.readWhatWaits();
        return (process.isAlive() ? "it closed its standard input or output" : "exit status " + process.exitValue())
                + log.lastLine().map(line -> ", after " + Text.quote(line)).orElse("");
    }

    private synchronized void setAsker(@Nullable Thread thread) {
        asker = thread;
        silentFrom = thread == null || dialogue.hasAnswered() ? Long.MAX_VALUE : Monotonic.now() + SILENCE_MS;
    }

    private void watch(Child child, Duration killAfter) {
        try (input) {
            for (long pause = WATCH_NANOS; !stopping && process.isAlive(); look()) {
                pause = log.drainErrors() ? FLOOD_WATCH_NANOS : Math.min(2 * pause, WATCH_NANOS);
                LockSupport.parkNanos(pause);
            }
        } catch (IOException e) {
            LOG.debug("A program's pipe could not be closed", e);
        } finally {
            child.end(killAfter);
            gone.complete(null);
        }
    }

    private synchronized void look() {
        if (asker != null && asker.isInterrupted()) {
            stopping = true;
        } else if (Monotonic.now() >= silentFrom) {
            silentFrom = Long.MAX_VALUE;
            LOG.warn("The handler {} is silent: {}", Text.quote(type), FLUSH_HINT);
            log.mark(FLUSH_HINT);
        }
    }
}
