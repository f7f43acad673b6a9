package io.evenkeel.internal.executor.programs;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Environment;
import io.evenkeel.internal.executor.handlers.NodeHandler;
import io.evenkeel.internal.executor.handlers.Outage;
import io.evenkeel.internal.executor.process.Launch;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.internal.executor.process.Programs;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Runs each attempt in one of a pool of programs that stay alive. */
public final class ProcessHandler implements NodeHandler {
    /** A program that has had no attempt for this long is stopped. */
    public static final Duration IDLE_LIMIT = Duration.ofMinutes(10);

    private static final int LOOKS_PER_IDLE_LIMIT = 10;

    /**
     * What to run.
     *
     * @param command a path or a name on the PATH, and then the arguments
     * @param limit the most programs at once
     * @param directory where they run; by default where the node does
     */
    public record Settings(
            String type, List<String> command, int limit, Optional<Path> directory, Duration idleLimit) {}

    private final Settings settings;
    private final List<String> command;
    private final Environment environment;
    private final Launcher launcher;
    private final Outage outage;
    private final ProgramPool programs;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Threads.named("programs"));
    private final AtomicBoolean timerStarted = new AtomicBoolean();

    /**
     * It starts nothing before its first attempt. Throws {@link IllegalArgumentException} if there is no such program.
     */
    public ProcessHandler(Settings settings, Environment environment, Launcher launcher) {
        this.settings = settings;
        this.environment = environment;
        this.launcher = launcher;
        command = new ArrayList<>(settings.command());
        command.set(
                0,
                Programs.require("the handler " + Text.quote(settings.type()) + " cannot run", command.get(0))
                        .toString());
        outage = new Outage(settings.type());
        programs = new ProgramPool(settings.type(), settings.limit(), outage);
    }

    @Override
    public Ending run(Attempt attempt) {
        DeviceClaim devices = DeviceClaim.of(attempt);
        try {
            Optional<Ending> ending = Optional.empty();
            while (ending.isEmpty()) {
                ending = outage.await();
                Optional<Program> program = ending.isPresent()
                        ? Optional.empty()
                        : programs.acquire(devices, () -> start(attempt, devices));
                if (program.isPresent()) {
                    ending = runIn(program.get(), attempt);
                }
            }
            return ending.get();
        } catch (InterruptedException e) {
            // A program that is still loading is not stopped. Otherwise one that loads for longer than the attempts'
            // timeout would never be ready.
            return Ending.declined("no program of its handler was ready in time");
        }
    }

    @Override
    public Optional<String> outage() {
        return outage.reason();
    }

    @Override
    public void vacate(Attempt attempt) {
        programs.vacate(DeviceClaim.of(attempt));
    }

    @Override
    public void close() {
        timer.shutdownNow();
        programs.close();
    }

    /**
     * Runs the attempt in the program. Returns empty if the program never got the attempt, so that the caller can try
     * another program.
     */
    private Optional<Ending> runIn(Program program, Attempt attempt) throws InterruptedException {
        program.log().attach(attempt);
        try {
            Optional<String> failure = program.awaitReady();
            if (failure.isEmpty()) {
                programs.onReady(program);
                return Optional.of(program.handle(attempt));
            }
            if (!program.hasRead()) {
                programs.onFailedStart(failure.get());
            }
            return Optional.empty();
        } finally {
            program.log().detach();
            programs.release(program);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A look has no result.
    private Program start(Attempt attempt, DeviceClaim devices) throws IOException {
        long idleMs = settings.idleLimit().toMillis();
        if (!timerStarted.getAndSet(true)) {
            timer.scheduleWithFixedDelay(
                    () -> programs.stopIdleSince(Monotonic.now() - idleMs),
                    idleMs,
                    idleMs / LOOKS_PER_IDLE_LIMIT,
                    TimeUnit.MILLISECONDS);
        }
        Launch launch = environment.launch(
                command, attempt, Map.of(), settings.directory().map(Path::toString), ByteBuffer.allocate(0));
        return Program.start(settings.type(), devices, launcher, launch);
    }
}
