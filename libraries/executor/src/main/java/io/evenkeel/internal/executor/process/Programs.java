package io.evenkeel.internal.executor.process;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.text.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds programs as a shell would. */
public final class Programs {
    private Programs() {}

    /** The absolute path for a path, or for a name on the PATH. */
    public static Optional<Path> find(String name) {
        Stream<String> folders = name.contains(File.separator) ? Stream.of("") : foldersOfPath();
        return folders.flatMap(folder -> executable(folder, name).stream()).findFirst();
    }

    /**
     * Like {@link #find}, but it throws {@link IllegalArgumentException} with a message that starts with
     * {@code refusal}.
     */
    public static Path require(String refusal, String name) {
        return find(name)
                .orElseThrow(() ->
                        new IllegalArgumentException(refusal + " " + Text.quote(name) + ": there is no such program"
                                + (name.chars().allMatch(character -> character < 0x80)
                                        ? ""
                                        : ", or the JVM needs a UTF-8 locale to find it")));
    }

    /**
     * The other ways to write a program: by its bare name, and in each folder of the PATH, where those lead to the same
     * file.
     */
    public static List<String> aliasesOf(Path program) {
        String name = String.valueOf(program.getFileName());
        Stream<String> paths = foldersOfPath()
                .flatMap(folder -> executable(folder, name).stream())
                .filter(other -> isSameFile(other, program))
                .map(Path::toString);
        return Stream.concat(find(name).filter(found -> isSameFile(found, program)).map(found -> name).stream(), paths)
                .toList();
    }

    /** Looks in the system's own folders, which the node's PATH may lack. */
    static Optional<String> ofSystem(String name) {
        return Stream.of("/usr/bin", "/bin")
                .flatMap(folder -> executable(folder, name).stream())
                .findFirst()
                .or(() -> find(name))
                .map(Path::toString);
    }

    private static Stream<String> foldersOfPath() {
        return Arrays.stream(
                requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin").split(File.pathSeparator));
    }

    private static boolean isSameFile(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException e) {
            return false;
        }
    }

    private static Optional<Path> executable(String folder, String name) {
        try {
            return Optional.of(Path.of(folder, name).toAbsolutePath())
                    .filter(path -> Files.isRegularFile(path) && Files.isExecutable(path));
        } catch (InvalidPathException notInThisLocale) {
            return Optional.empty();
        }
    }
}
