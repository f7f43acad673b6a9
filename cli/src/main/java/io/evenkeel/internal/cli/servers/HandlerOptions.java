package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.jobs.Words;
import io.evenkeel.internal.text.Text;
import io.evenkeel.worker.Worker;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what a node runs, and how: its handlers, and its commands. */
final class HandlerOptions {
    private static final String PROCESS = "process:";

    /**
     * Splits a list of handlers. A URL or a program's arguments may contain commas, so a comma is a separator only if
     * another {@code TYPE=HOW} follows it.
     */
    private static final String BETWEEN_HANDLERS = ",(?=\\s*[^,=\\s]+=(?i:https?://|process:))";

    @Option(
            names = "--handler",
            paramLabel = "TYPE=HOW",
            split = BETWEEN_HANDLERS,
            splitSynopsisLabel = ",",
            description = "Run a type by a web server, http://HOST:PORT/PATH, or by programs that stay alive,"
                    + " 'process:PROGRAM ARG...'; repeatable.")
    private List<String> handlers = new ArrayList<>();

    @Option(
            names = "--handler-processes",
            paramLabel = "TYPE=N",
            split = ",",
            description = "The most programs of a process handler (default: the node's cores).")
    private Map<String, Integer> processes = new TreeMap<>();

    @Option(
            names = "--allow-command",
            paramLabel = "PATH",
            split = ",",
            description = "A program that command jobs may run, with any arguments; repeatable (default: none).")
    private List<String> commands = new ArrayList<>();

    @Option(
            names = "--allow-env",
            paramLabel = "NAME",
            split = ",",
            description = "A variable that command jobs may set; repeatable (default: none).")
    private List<String> variables = new ArrayList<>();

    @Option(
            names = "--pass-env",
            paramLabel = "NAME",
            split = ",",
            description = "A variable of the node that its commands and programs inherit; repeatable.")
    private List<String> passed = new ArrayList<>();

    @Option(
            names = "--secret",
            paramLabel = "NAME=FILE",
            split = ",",
            description = "A variable for the commands that list NAME in their secrets; repeatable.")
    private List<String> secrets = new ArrayList<>();

    @Option(
            names = "--wrapper",
            paramLabel = "WORDS",
            description = "Put before each command and program, for a sandbox, a container or another user.")
    private String wrapper = "";

    @Option(names = "--enforce-memory", description = "Kill a command that uses more than its memoryMb.")
    private boolean enforcesMemory;

    @Option(
            names = "--work-dir",
            paramLabel = "DIR",
            description = "Where commands run, and what holds each job's workdir (default: no job may have one).")
    private @Nullable Path workDir;

    @Option(
            names = "--kill-after",
            paramLabel = "TIME",
            description = "From SIGTERM to SIGKILL when a command is stopped (default: 10s).")
    private @Nullable Duration killAfter;

    /** Throws {@link IllegalArgumentException} or {@link BadInputException} with a message for the user. */
    void describe(Worker.Builder builder) {
        pairs("--handler", "TYPE=http://HOST:PORT/PATH or 'TYPE=process:PROGRAM ARG...'", handlers)
                .forEach((type, how) -> BadInputException.checking("--handler", () -> addHandler(builder, type, how)));
        processes.forEach((type, count) -> builder.handlerProcesses(type.strip(), count));
        commands.forEach(builder::allowCommand);
        variables.forEach(builder::allowEnv);
        passed.stream().map(String::strip).forEach(builder::passEnv);
        pairs("--secret", "NAME=FILE", secrets).forEach((name, file) -> builder.secret(name, Path.of(file)));
        BadInputException.checking("--wrapper", () -> builder.wrapper(Words.split(wrapper.strip())));
        if (enforcesMemory) {
            builder.enforceMemory();
        }
        Optional.ofNullable(workDir).ifPresent(builder::workDir);
        Optional.ofNullable(killAfter).ifPresent(builder::killAfter);
    }

    private static Worker.Builder addHandler(Worker.Builder builder, String type, String how) {
        if (how.regionMatches(true, 0, PROCESS, 0, PROCESS.length())) {
            return builder.processHandler(
                    type, Words.split(how.substring(PROCESS.length()).strip()));
        }
        if (!how.contains("://")) {
            throw new IllegalArgumentException(
                    "the handler " + Text.quote(type) + " must start with http:// or " + PROCESS);
        }
        try {
            return builder.httpHandler(type, new URI(how));
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(
                    "the address of the handler %s cannot be read: %s, at its character %d"
                            .formatted(Text.quote(type), e.getReason().toLowerCase(Locale.ROOT), e.getIndex() + 1),
                    e);
        }
    }

    /** A refusal does not quote the pair, which may hold a password. */
    private static Map<String, String> pairs(String option, String form, List<String> given) {
        return Pairs.byName(option, given, pair -> option + " must be " + form);
    }
}
