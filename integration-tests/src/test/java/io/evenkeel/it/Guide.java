package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The shell commands of a page of the docs, run as a reader would type them, with the packaged {@code evenkeel}.
 * Closing it kills the servers that it has started.
 */
final class Guide implements AutoCloseable {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
    private static final Pattern BLOCK = Pattern.compile("^ *```sh\n(.*?)^ *```$", Pattern.MULTILINE | Pattern.DOTALL);

    private final Path folder;
    private final Map<String, Object> variables = new LinkedHashMap<>();
    private final List<ChildProcess> shells = new ArrayList<>();
    private String text;

    /** The commands run in the folder, which gets the examples and the command. */
    Guide(String pathFromRoot, Path folder) throws IOException {
        this.folder = folder;
        text = Files.readString(ROOT.resolve(pathFromRoot));
        Files.createSymbolicLink(folder.resolve("examples"), ROOT.resolve("examples"));
        Files.createSymbolicLink(folder.resolve("evenkeel"), ROOT.resolve("cli/src/main/sh/evenkeel"));
        with("EVENKEEL_LIB", ROOT.resolve("cli/target/lib"));
        with("EVENKEEL_CACHE", Path.of("target", "cache").toAbsolutePath());
        with("JAVA_HOME", System.getProperty("java.home"));
        with("JAVA_OPTS", Programs.SHORT_LIVED);
        with("PATH", folder + ":" + System.getenv("PATH"));
    }

    /** Sets a variable for the commands that follow. */
    Guide with(String variable, Object value) {
        variables.put(variable, value);
        return this;
    }

    /** For an address or a name that only stands for the reader's own. */
    Guide replacing(String example, Object actual) {
        assertThat(text).contains(example);
        text = text.replace(example, actual.toString());
        return this;
    }

    /** Starts the commands under one heading in one shell, which stops at the first that fails. */
    ChildProcess start(String heading) {
        String exports = variables.entrySet().stream()
                .map(variable -> "export %s='%s'\n".formatted(variable.getKey(), variable.getValue()))
                .collect(Collectors.joining());
        ChildProcess shell = ChildProcess.start(
                Path.of("target", "process-logs"),
                "guide",
                new ProcessBuilder("sh", "-ec", exports + commandsUnder(heading)).directory(folder.toFile()));
        shells.add(shell);
        return shell;
    }

    /** Runs the commands under one heading to their end, and returns what they printed. */
    String follow(String heading) {
        ChildProcess shell = start(heading);
        assertThat(shell.exitStatus()).as(shell.out() + shell.err()).isZero();
        return shell.out() + shell.err();
    }

    @Override
    public void close() {
        shells.forEach(ChildProcess::kill);
    }

    private String commandsUnder(String heading) {
        assertThat(text).contains("\n## " + heading + "\n");
        String section =
                text.split("\n## " + Pattern.quote(heading) + "\n", 2)[1].split("\n## ", 2)[0];
        String commands =
                BLOCK.matcher(section).results().map(block -> block.group(1)).collect(Collectors.joining());
        assertThat(commands).as(heading).isNotEmpty();
        return commands;
    }
}
