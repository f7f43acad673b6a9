package io.evenkeel.internal.executor.handlers;

import static java.util.stream.Collectors.joining;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.process.Launch;
import io.evenkeel.internal.executor.process.Programs;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.ShippedFiles;
import io.evenkeel.internal.text.Text;
import java.io.File;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a node gives every program that it starts, whether for a command or as a handler. */
public final class Environment {
    /** The variables that programs inherit by default. Anything else in the node's environment might be a secret. */
    private static final Set<String> INHERITED =
            Set.of("PATH", "HOME", "LANG", "LC_ALL", "TZ", "TMPDIR", "CUDA_DEVICE_ORDER");

    /** Where the start script has replaced LC_ALL for the JVM's sake, this holds what it was. */
    private static final String ORIGINAL_LC_ALL = "evenkeel.original.LC_ALL";

    /** These say where code is looked for. A relative entry, or an empty one, means the working directory. */
    private static final List<String> SEARCH_PATHS = List.of("PATH", "LD_LIBRARY_PATH", "PYTHONPATH");

    private final List<String> wrapper;
    private final Set<String> inherited = new HashSet<>(INHERITED);
    private final Map<String, String> restored = new HashMap<>();
    private final NodeDevices devices;

    /**
     * Throws {@link IllegalArgumentException} for a wrapper that is not a program, or a name that cannot be passed on.
     *
     * @param wrapper the words that go before each program
     * @param passed the names of the node's variables that programs inherit beside the usual ones
     */
    public Environment(List<String> wrapper, Set<String> passed, NodeDevices devices) {
        this.wrapper = new ArrayList<>(wrapper);
        this.devices = devices;
        if (!wrapper.isEmpty()) {
            this.wrapper.set(
                    0,
                    Programs.require("cannot use the wrapper", wrapper.get(0)).toString());
        }
        passed.forEach(name -> inherited.add(requireSettable("pass on", name)));
        String locale = System.getProperty(ORIGINAL_LC_ALL);
        if (locale != null) {
            inherited.remove("LC_ALL");
            if (!locale.isEmpty()) {
                restored.put("LC_ALL", locale);
            }
        }
    }

    /**
     * Returns the name, or throws if it is not a valid variable name or is reserved for the node. {@code verb} goes
     * into the message, and says what was to be done with the variable.
     */
    static String requireSettable(String verb, String name) {
        if (!JobRules.isVariable(name)) {
            // What follows an equals sign may be a secret.
            throw new IllegalArgumentException("cannot " + verb + " " + Text.quote(name.replaceFirst("(?s)=.*", "=..."))
                    + ": it is not a variable's name");
        }
        if (name.startsWith("EVENKEEL_") || name.equals(NodeDevices.CUDA_MASK)) {
            throw new IllegalArgumentException("cannot " + verb + " the variable " + name + ": only the node sets it");
        }
        return name;
    }

    /**
     * Describes how to start a program for the attempt. Its environment names the node and the attempt's devices, and
     * also has the variables in {@code own}.
     */
    public Launch launch(
            List<String> command,
            Attempt attempt,
            Map<String, String> own,
            Optional<String> directory,
            ByteBuffer input) {
        Map<String, String> variables = new HashMap<>(restored);
        variables.putAll(own);
        variables.put("EVENKEEL_NODE", attempt.node());
        variables.putAll(devices.variablesOf(attempt));
        return new Launch(
                Stream.concat(wrapper.stream(), command.stream()).toList(), inherited, variables, directory, input);
    }

    /**
     * Like {@link #launch}, for a command that starts in the directory of its job's files. No relative path in the
     * node's settings may resolve to one of those files, or a job could replace an allowed program with its own code.
     * So relative entries are removed from the search paths, and {@link IllegalArgumentException} is thrown if the
     * wrapper names one of the files.
     */
    Launch launchAmongFiles(List<String> command, Attempt attempt, Map<String, String> own, Path directory) {
        for (String name : ShippedFiles.names(attempt.job())) {
            if (wrapper.stream().anyMatch(word -> word.matches("(?s)(.*=)?(\\./+)*" + Pattern.quote(name)))) {
                throw new IllegalArgumentException(
                        "its file " + Text.quote(name) + " would take the place of one that --wrapper names");
            }
        }
        Map<String, String> variables = new HashMap<>(own);
        for (String name : SEARCH_PATHS) {
            String value = System.getenv(name);
            if (value != null
                    && inherited.contains(name)
                    && !absoluteEntries(value).equals(value)) {
                variables.putIfAbsent(name, absoluteEntries(value));
            }
        }
        return launch(command, attempt, variables, Optional.of(directory.toString()), JobRules.inputOf(attempt.job()));
    }

    /**
     * Removes the relative entries from a search path. The result is never empty, since an empty search path may itself
     * mean the working directory.
     */
    static String absoluteEntries(String searchPath) {
        String absolute = Stream.of(searchPath.split(File.pathSeparator))
                .filter(entry -> new File(entry).isAbsolute())
                .collect(joining(File.pathSeparator));
        return absolute.isEmpty() ? "/nonexistent" : absolute;
    }
}
