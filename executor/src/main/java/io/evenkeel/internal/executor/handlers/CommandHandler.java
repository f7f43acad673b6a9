package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.text.Text;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** {@code command}: runs one of the allowed programs with the job's arguments, and no shell. */
public final class CommandHandler implements JobHandler {
    /** All that a command inherits. Anything else in the node's environment might be a secret. */
    private static final Set<String> INHERITED = Set.of("PATH", "HOME", "LANG", "LC_ALL", "TZ", "TMPDIR");

    private static final Duration OUTPUT_GRACE = Duration.ofSeconds(1);

    /** From each name by which a job may call a program to its absolute path. */
    private final Map<String, Path> programs = new TreeMap<>();

    /** Each is a path, or a name on the PATH. Throws {@link IllegalArgumentException} if one is not a program. */
    public CommandHandler(Collection<String> allowed) {
        for (String name : allowed) {
            Path program = locate(name);
            programs.put(name, program);
            programs.put(program.toString(), program);
        }
    }

    public List<String> programs() {
        return List.copyOf(programs.keySet());
    }

    @Override
    public String type() {
        return JobRules.COMMAND;
    }

    @Override
    public Completion handle(Attempt attempt) throws InterruptedException {
        List<String> command = new ArrayList<>(attempt.job().getArgs());
        Path program = command.isEmpty() ? null : programs.get(command.get(0));
        if (program == null) {
            return Completion.rejected("the program is not allowed on this node");
        }
        command.set(0, program.toString());
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        builder.environment().keySet().retainAll(INHERITED);
        builder.environment()
                .putAll(Map.of(
                        "EVENKEEL_JOB_ID",
                        attempt.job().getId(),
                        "EVENKEEL_TASK",
                        String.valueOf(attempt.task()),
                        "EVENKEEL_ATTEMPT",
                        String.valueOf(attempt.number()),
                        "EVENKEEL_NODE",
                        attempt.node()));
        try {
            return run(ProcessTree.start(builder), attempt.job().getPayload());
        } catch (IOException e) {
            return Completion.failed(String.valueOf(e.getMessage()));
        }
    }

    private static Completion run(ProcessTree tree, Optional<String> input) throws InterruptedException {
        Process process = tree.root();
        OutputTail output = OutputTail.follow(process.getInputStream());
        Threads.start("input", () -> feed(process, input.orElse("")));
        try {
            int status = process.waitFor();
            if (!output.awaitEnd(OUTPUT_GRACE)) {
                // The program has left something running that holds its output open.
                tree.kill();
            }
            return (status == 0 ? Completion.succeeded() : Completion.failed("exit status " + status))
                    .withExitStatus(status)
                    .withOutput(output.text());
        } catch (InterruptedException e) {
            tree.kill();
            output.awaitEnd(OUTPUT_GRACE);
            return Completion.failed("killed").withOutput(output.text());
        }
    }

    private static void feed(Process process, String input) {
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        } catch (IOException e) {
            // A program is free not to read its input.
        }
    }

    private static Path locate(String name) {
        Stream<Path> candidates = name.contains(File.separator)
                ? Stream.of(Path.of(name))
                : Arrays.stream(requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator))
                        .map(folder -> Path.of(folder, name));
        return candidates
                .filter(path -> Files.isRegularFile(path) && Files.isExecutable(path))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "cannot allow the command " + Text.quote(name) + ": there is no such program"))
                .toAbsolutePath();
    }
}
