package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.EvenkeelException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** A Dask cluster on loopback, driven by {@code dask_peer.py}, which times each batch beside its own client. */
final class DaskPeer implements Peer {
    static final String PYTHON = System.getProperty("python", "/usr/bin/python3");

    private final Path log;
    private final Writer requests;
    private final BufferedReader answers;

    /** The saturation is how many tasks a worker is sent for each of its threads, or "inf" for all at once. */
    DaskPeer(Lifetime lifetime, String saturation) throws IOException {
        Path directory = lifetime.start(TemporaryDirectory::new).path();
        Path script = directory.resolve("dask_peer.py");
        try (InputStream source = requireNonNull(DaskPeer.class.getResourceAsStream("/dask_peer.py"))) {
            Files.copy(source, script);
        }
        log = directory.resolve("log");
        List<String> command = new ArrayList<>(List.of(PYTHON, script.toString(), saturation));
        CORES.forEach(cores -> command.add(cores.toString()));
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectError(log.toFile())
                .start();
        requests = process.outputWriter(UTF_8);
        answers = process.inputReader(UTF_8);
        lifetime.<AutoCloseable>start(() -> () -> stop(process));
        System.err.println("  Dask " + answer());
    }

    static Optional<String> missing() {
        try {
            Process probe = new ProcessBuilder(
                            PYTHON, "-c", "from importlib.util import find_spec; assert find_spec('distributed')")
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            return probe.onExit().join().exitValue() == 0
                    ? Optional.empty()
                    : Optional.of(PYTHON + " has no Dask; install python3-distributed, or name another with -Dpython");
        } catch (IOException e) {
            return Optional.of("there is no " + PYTHON + "; name a Python that has Dask with -Dpython");
        }
    }

    @Override
    public double millis(Batch batch) {
        Map<String, Object> request = Map.of(
                "kind", batch.kind(), "times", batch.times(), "parents", batch.parents(), "payload", Batch.PAYLOAD);
        try {
            requests.write(Json.MAPPER.writeValueAsString(request) + "\n");
            requests.flush();
            return Double.parseDouble(answer());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private String answer() throws IOException {
        FutureTask<String> next = new FutureTask<>(answers::readLine);
        Threads.start("dask", next);
        String line = Connection.await(next, SharedBroker.PATIENCE);
        if (line == null) {
            throw new EvenkeelException("Dask stopped: " + Files.readString(log));
        }
        return line;
    }

    /** The script stops its cluster at the end of its input. */
    private void stop(Process process) throws IOException, InterruptedException {
        List<ProcessHandle> workers = process.descendants().toList();
        try {
            requests.close();
            process.waitFor(10, TimeUnit.SECONDS);
        } finally {
            process.destroyForcibly();
            workers.forEach(ProcessHandle::destroyForcibly);
        }
    }
}
