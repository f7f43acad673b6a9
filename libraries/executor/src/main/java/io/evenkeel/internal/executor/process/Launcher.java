package io.evenkeel.internal.executor.process;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Runs programs, each apart from the node's terminal and with no process left behind. Thread-safe. */
public final class Launcher implements AutoCloseable {
    static final String MARK_VARIABLE = "EVENKEEL_PROCESS_TREE";
    private static final int CHUNK_BYTES = 8192;

    /** How long output may go on after the program, as from a {@code tee} that it wrote through. */
    private static final long OUTPUT_GRACE_MS = 1000;

    private static final long WHOLE_OUTPUT_MS = 10_000;

    /** A command is sampled after this long, and then at intervals that double up to the longest. */
    private static final long FIRST_SAMPLE_MS = 25;

    private static final long LONGEST_SAMPLE_MS = 100;

    private final String markPrefix = UUID.randomUUID() + "-";
    private final Census census = new Census();
    private final Guardian guardian;
    private final Duration killAfter;
    private final List<String> detaching;
    private final Map<String, String> detachingVariables;
    private final Utf8Relay relay;
    private final ProcessTable table;

    /** {@code killAfter} is the time from SIGTERM to SIGKILL. */
    public Launcher(Duration killAfter) {
        this(killAfter, Optional.empty());
    }

    /** @param leftovers how the paths begin of the directories that are to be removed if the JVM is killed */
    public Launcher(Duration killAfter, Optional<Path> leftovers) {
        this(killAfter, leftovers, Detachment.best(), Utf8Relay.forThisJvm(), ProcessTable.ofThisMachine());
    }

    Launcher(
            Duration killAfter,
            Optional<Path> leftovers,
            Optional<Detachment> detachment,
            Utf8Relay relay,
            ProcessTable table) {
        this.killAfter = killAfter;
        this.relay = relay;
        this.table = table;
        detaching = detachment.flatMap(Detachment::prefix).orElse(List.of());
        detachingVariables = detachment.map(Detachment::variables).orElse(Map.of());
        guardian = new Guardian(detaching, MARK_VARIABLE + "=" + markPrefix, leftovers);
    }

    public Duration killAfter() {
        return killAfter;
    }

    /** Starts a program whose three streams are the caller's to serve. */
    public Child start(Launch launch) throws IOException {
        String mark = markPrefix + UUID.randomUUID();
        ProcessBuilder builder = relay.builder(launch);
        builder.command().addAll(0, detaching);
        builder.environment().putAll(detachingVariables);
        builder.environment().put(MARK_VARIABLE, mark);
        guardian.ensureRunning();
        return new Child(builder.start(), MARK_VARIABLE + "=" + mark, table, guardian);
    }

    /**
     * Returns when the program and all that it started are gone. An interruption stops them, and so does the meter's
     * limit.
     *
     * @return the program's exit status, or nothing if it was stopped
     * @throws IOException if it could not be started
     */
    public OptionalInt run(Launch launch, Meter meter, OutputSink output, OutputSink errors) throws IOException {
        return run(launch, meter, output, errors, new CountDownLatch(2));
    }

    /**
     * Like {@code run}, but also waits for the end of the program's output, for a caller that needs all of it.
     *
     * @throws IOException also if the program exited and its output did not end, so that a part never passes for the
     *     whole
     */
    public OptionalInt runToEndOfOutput(Launch launch, Meter meter, OutputSink output, OutputSink errors)
            throws IOException {
        CountDownLatch ended = new CountDownLatch(2);
        OptionalInt exit = run(launch, meter, output, errors, ended);
        try {
            if (exit.isPresent() && !ended.await(WHOLE_OUTPUT_MS, TimeUnit.MILLISECONDS)) {
                throw new IOException("a process that it left behind holds its output open");
            }
            return exit;
        } catch (InterruptedException e) {
            return OptionalInt.empty();
        }
    }

    @Override
    public void close() {
        guardian.close();
    }

    private OptionalInt run(
            Launch launch, Meter meter, OutputSink output, OutputSink errors, CountDownLatch outputEnded)
            throws IOException {
        Child child = start(launch);
        Process process = child.process();
        try {
            Threads.start("output", () -> follow(process.getInputStream(), output, outputEnded));
            Threads.start("errors", () -> follow(process.getErrorStream(), errors, outputEnded));
            Threads.start(
                    "input",
                    () -> feed(process.getOutputStream(), launch.input().duplicate()));
            measure(child, meter);
            if (meter.isOverLimit()) {
                return OptionalInt.empty();
            }
            int status = process.waitFor();
            awaitBriefly(outputEnded);
            return OptionalInt.of(status);
        } catch (InterruptedException e) {
            return OptionalInt.empty();
        } finally {
            // A command over its memory limit is killed at once, or it could fill the machine while it stops.
            child.end(meter.isOverLimit() ? Duration.ZERO : killAfter);
            awaitBriefly(outputEnded);
        }
    }

    /** Returns when the first process has exited, or the command is over its limit. */
    private void measure(Child child, Meter meter) throws InterruptedException {
        if (!ProcStat.isAvailable()) {
            return;
        }
        long root = child.process().pid();
        meter.begin(root);
        for (long pauseMs = FIRST_SAMPLE_MS;
                !meter.isOverLimit() && !child.process().waitFor(pauseMs, TimeUnit.MILLISECONDS);
                pauseMs = Math.min(2 * pauseMs, LONGEST_SAMPLE_MS)) {
            meter.sample(census.asOf(Monotonic.now() - pauseMs / 2), root, child.mark());
        }
    }

    private static void awaitBriefly(CountDownLatch outputEnded) {
        try {
            outputEnded.await(OUTPUT_GRACE_MS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Copies a stream to the sink in whole UTF-8 characters, so that output of the other stream cannot land between the
     * bytes of one character.
     */
    private static void follow(InputStream output, OutputSink sink, CountDownLatch ended) {
        byte[] chunk = new byte[CHUNK_BYTES];
        int held = 0;
        // When the first process exits, the JDK closes the pipe as soon as it gets this lock. A child that is still
        // cleaning up would then die of SIGPIPE at its next line of output.
        synchronized (output) {
            try (output) {
                for (int count = output.read(chunk); count >= 0; count = output.read(chunk, held, CHUNK_BYTES - held)) {
                    int length = held + count;
                    held = Text.unfinishedBytes(chunk, length);
                    sink.append(chunk, length - held);
                    System.arraycopy(chunk, length - held, chunk, 0, held);
                }
            } catch (IOException e) {
                // The output that was read before the error is kept.
            } finally {
                sink.append(chunk, held);
                ended.countDown();
            }
        }
    }

    private static void feed(OutputStream input, ByteBuffer bytes) {
        try (input) {
            Channels.newChannel(input).write(bytes);
        } catch (IOException e) {
            // A program is free not to read its input.
        }
    }
}
