package io.evenkeel.internal.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.messaging.EvenkeelException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Another process, by default a JVM on this one's class path, with its standard output and error in files. */
public record ChildProcess(Process process, Path outFile, Path errFile) {
    /** Long enough for a JVM on a very busy machine. */
    public static final Duration PATIENCE = Duration.ofMinutes(2);

    private static final int FIRST_PORT = 10_000;
    private static final int LAST_PORT = 32_000;
    private static final int PORT_TRIES = 100;
    private static final Pattern LISTENING = Pattern.compile("listening on (\\S+)\n");

    public static ChildProcess start(Path logs, Class<?> main, List<?> arguments) {
        return start(logs, System.getProperty("java.class.path"), main, arguments);
    }

    static ChildProcess start(Path logs, String classPath, Class<?> main, List<?> arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx768m",
                "-cp",
                classPath,
                main.getName()));
        arguments.stream().map(String::valueOf).forEach(command::add);
        return start(logs, String.valueOf(arguments.get(0)).replaceAll("\\W", ""), new ProcessBuilder(command));
    }

    public static ChildProcess start(Path logs, String name, ProcessBuilder builder) {
        try {
            Path out = Files.createTempFile(Files.createDirectories(logs), name + "-", ".out");
            Path err = Path.of(out.toString().replaceFirst("out$", "err"));
            builder.redirectOutput(out.toFile()).redirectError(err.toFile());
            builder.environment().keySet().removeIf(variable -> variable.startsWith("EVENKEEL_"));
            return new ChildProcess(builder.start(), out, err);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Returns a port that is free now. It is below the range that the system uses for outgoing connections, so no such
     * connection can take it before its server starts or while that server restarts.
     */
    public static int freePort() {
        IOException failure = new IOException("no port was tried");
        for (int port : ThreadLocalRandom.current()
                .ints(PORT_TRIES, FIRST_PORT, LAST_PORT)
                .toArray()) {
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (IOException e) {
                failure = e;
            }
        }
        throw new UncheckedIOException(failure);
    }

    public String out() {
        return read(outFile);
    }

    public String err() {
        return read(errFile);
    }

    /** Waits for the line with which a server says that it is listening, and returns the address in it. */
    public String address() {
        Monotonic.waitUntil(() -> LISTENING.matcher(out()).find() || !process.isAlive(), PATIENCE);
        return LISTENING
                .matcher(out())
                .results()
                .findFirst()
                .orElseThrow(() -> new EvenkeelException(
                        process.isAlive()
                                ? "a server was not listening after %s; see %s"
                                        .formatted(Durations.format(PATIENCE), errFile)
                                : "a server did not start: " + err()))
                .group(1);
    }

    public int exitStatus() {
        return process.onExit()
                .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .join()
                .exitValue();
    }

    /** Sends SIGTERM, and waits for the process to exit. */
    public void stop() {
        process.destroy();
        exitStatus();
    }

    /** Sends SIGKILL to the process and then to all its descendants, as if their machine had failed. */
    public void kill() {
        List<ProcessHandle> descendants =
                process.isAlive() ? process.descendants().toList() : List.of();
        process.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        exitStatus();
    }

    public void pause() {
        signal("STOP");
    }

    public void resume() {
        signal("CONT");
    }

    private void signal(String name) {
        try {
            if (new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    != 0) {
                throw new EvenkeelException("could not send SIG" + name + " to process " + process.pid());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
