package io.evenkeel.it.stored;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One build of the {@code evenkeel} command. Closing it kills the processes that it started. */
abstract class Build implements AutoCloseable {
    private static final Path LOGS = Path.of("target", "process-logs");

    private final List<ChildProcess> children = new ArrayList<>();

    /** The code under test. Its short commands run in this JVM, which saves a second on each. */
    static Build today() {
        return new Build() {
            @Override
            ChildProcess launch(List<String> arguments) {
                return ChildProcess.start(LOGS, Main.class, arguments);
            }

            @Override
            CommandResult run(Object... arguments) {
                return CommandResult.of(arguments);
            }
        };
    }

    /** A release as {@code .ci/released} has built it, in this directory. */
    static Build in(Path home) {
        return new Build() {
            @Override
            ChildProcess launch(List<String> arguments) {
                ProcessBuilder builder =
                        new ProcessBuilder(home.resolve("bin/evenkeel").toString());
                builder.command().addAll(arguments);
                return ChildProcess.start(LOGS, arguments.get(0).replaceAll("\\W", ""), builder);
            }

            @Override
            CommandResult run(Object... arguments) {
                ChildProcess child = start(arguments);
                return new CommandResult(child.exitStatus(), child.out(), child.err());
            }
        };
    }

    abstract ChildProcess launch(List<String> arguments);

    /** Runs a command to its end. */
    abstract CommandResult run(Object... arguments);

    /** The standard output of a command that must succeed. */
    String output(Object... arguments) {
        CommandResult run = run(arguments);
        assertThat(run.status()).as(run.err()).isZero();
        return run.out();
    }

    ChildProcess start(Object... arguments) {
        ChildProcess child = launch(Stream.of(arguments).map(String::valueOf).toList());
        children.add(child);
        return child;
    }

    ChildProcess gateway(String servers, String pool, Object... options) {
        return start(join(List.of("gateway", "--bootstrap-servers", servers, "--pool", pool, "--port", 0), options));
    }

    /**
     * Its size and host are given, so nothing of the machine's own gets into a recording. It may run {@code /bin/sh}.
     */
    ChildProcess node(String servers, String pool, String id, int cores, Object... options) {
        List<Object> arguments = new ArrayList<>(List.of("node", "--bootstrap-servers", servers, "--pool", pool));
        arguments.addAll(List.of("--id", id, "--cores", cores, "--memory-mb", 1024));
        arguments.addAll(List.of("--advertised-host", "127.0.0.1", "--metrics-port", 0, "--allow-command", "/bin/sh"));
        return start(join(arguments, options));
    }

    @Override
    public void close() {
        children.forEach(ChildProcess::kill);
    }

    static Object[] join(List<?> first, Object... rest) {
        return Stream.concat(first.stream(), Stream.of(rest)).toArray();
    }
}
