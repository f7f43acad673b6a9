package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.Main;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs the command as real operating-system processes, and kills what is left of them after each test. */
final class Processes implements AfterEachCallback {
    static final Duration PATIENCE = Duration.ofSeconds(120);

    /** One process, with its standard output and error in files. */
    record Child(Process process, Path outFile, Path errFile) {
        String out() {
            return read(outFile);
        }

        String err() {
            return read(errFile);
        }

        /** The address at the end of the line with which a server says that it is listening. */
        String address() {
            Pattern line = Pattern.compile("listening on (\\S+)\n");
            await().atMost(PATIENCE).until(() -> line.matcher(out()).find() || !process.isAlive());
            return line.matcher(out())
                    .results()
                    .findFirst()
                    .orElseThrow(() -> new AssertionError(err()))
                    .group(1);
        }

        int exitStatus() {
            await().atMost(PATIENCE).until(() -> !process.isAlive());
            return process.exitValue();
        }

        /** SIGTERM. */
        void stop() {
            process.destroy();
            exitStatus();
        }

        /** SIGKILL. */
        void kill() {
            process.destroyForcibly();
            exitStatus();
        }

        private static String read(Path file) {
            try {
                return new String(Files.readAllBytes(file), UTF_8);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private final List<Child> children = new ArrayList<>();

    Child start(Object... arguments) {
        return startMain(Main.class, arguments);
    }

    Child startMain(Class<?> main, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx768m",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
        Arrays.stream(arguments).map(String::valueOf).forEach(command::add);
        try {
            Path logs = Files.createDirectories(Path.of("target", "process-logs"));
            Path out = Files.createTempFile(logs, arguments[0] + "-", ".out");
            Path err = Path.of(out.toString().replace(".out", ".err"));
            ProcessBuilder builder =
                    new ProcessBuilder(command).redirectOutput(out.toFile()).redirectError(err.toFile());
            builder.environment().keySet().removeIf(name -> name.startsWith("EVENKEEL_"));
            Child child = new Child(builder.start(), out, err);
            children.add(child);
            return child;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static int freePort() {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        for (Child child : children) {
            child.process().descendants().forEach(ProcessHandle::destroyForcibly);
            child.kill();
            context.getExecutionException()
                    .ifPresent(failure -> System.err.println("--- " + child.errFile() + "\n" + child.err()));
        }
        children.clear();
    }
}
