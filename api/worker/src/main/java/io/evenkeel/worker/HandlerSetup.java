package io.evenkeel.worker;

import static io.evenkeel.internal.text.Checks.require;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.executor.handlers.AttemptDirectories;
import io.evenkeel.internal.executor.handlers.BurnHandler;
import io.evenkeel.internal.executor.handlers.CommandHandler;
import io.evenkeel.internal.executor.handlers.CommandLimits;
import io.evenkeel.internal.executor.handlers.Environment;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.executor.handlers.NodeDevices;
import io.evenkeel.internal.executor.handlers.NodeHandler;
import io.evenkeel.internal.executor.handlers.NodeSecrets;
import io.evenkeel.internal.executor.handlers.SleepHandler;
import io.evenkeel.internal.executor.http.HttpHandler;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.internal.executor.programs.ProcessHandler;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.text.Text;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The settings for handlers and commands that a {@link Worker.Builder} collects, and the code that builds the node's
 * handlers from them.
 */
final class HandlerSetup {

    /** The handlers, and what must be closed after them. */
    record Built(Handlers handlers, Launcher launcher) implements AutoCloseable {
        @Override
        public void close() {
            try (launcher) {
                handlers.close();
            }
        }
    }

    final Map<String, JobHandler> inJava = new TreeMap<>();
    final Map<String, URI> servers = new TreeMap<>();
    final Map<String, List<String>> programs = new TreeMap<>();
    final Map<String, Integer> programLimits = new TreeMap<>();
    final List<String> commands = new ArrayList<>();
    final Set<String> variables = new TreeSet<>();
    final Set<String> passed = new TreeSet<>();
    final Map<String, Path> secrets = new TreeMap<>();
    List<String> wrapper = List.of();
    Optional<Path> workDir = Optional.empty();
    boolean enforcesMemory;
    Duration killAfter = Duration.ofSeconds(10);

    /** Checks the type's name, removes any handler that was set for it, and returns the type. */
    String free(String type) {
        Text.requireName("a handler's type", type);
        Stream.of(inJava, servers, programs).forEach(handlers -> handlers.remove(type));
        return type;
    }

    /**
     * Builds the handlers, and adds what they can run to the node's description. If the settings are invalid, it throws
     * {@link IllegalArgumentException} before it has started anything.
     */
    Built build(String pool, NodeDevices devices, ExecutorInfo.Builder node) {
        programLimits
                .keySet()
                .forEach(type -> require(
                        programs.containsKey(type),
                        "the type " + Text.quote(type) + " has a limit on its processes, and no process handler"));
        Environment environment = new Environment(wrapper, passed, devices);
        NodeSecrets kept = new NodeSecrets(secrets);
        AttemptDirectories directories = new AttemptDirectories(workDir, !wrapper.isEmpty());
        Launcher launcher = new Launcher(killAfter, Optional.of(directories.pathPrefix()));
        CommandHandler command = new CommandHandler(
                commands,
                new CommandLimits(Set.copyOf(variables), workDir, enforcesMemory),
                kept,
                environment,
                directories,
                launcher);
        if (!commands.isEmpty()) {
            directories.removeAbandoned();
        }

        Map<String, JobHandler> all = new TreeMap<>();
        Stream.<JobHandler>of(new SleepHandler(), new BurnHandler())
                .forEach(handler -> all.put(handler.type(), handler));
        all.putAll(discover());
        all.putAll(inJava);
        Map<String, NodeHandler> outside =
                new TreeMap<>(all.containsKey(JobRules.COMMAND) ? Map.of() : Map.of(JobRules.COMMAND, command));
        programs.forEach((type, words) -> outside.put(
                type,
                new ProcessHandler(
                        new ProcessHandler.Settings(
                                type,
                                words,
                                programLimits.getOrDefault(type, node.getCores()),
                                workDir,
                                ProcessHandler.IDLE_LIMIT),
                        environment,
                        launcher)));
        servers.forEach((type, address) -> outside.put(type, new HttpHandler(type, address, pool)));
        all.keySet().removeAll(outside.keySet());

        Handlers handlers = new Handlers(all, outside);
        node.setTypes(handlers.types())
                .setLimits(Map.copyOf(programLimits))
                .setPrograms(command.programs())
                .setVariables(List.copyOf(variables))
                .setSecrets(kept.names())
                .setWorkDir(workDir.map(Path::toString).orElse(null));
        return new Built(handlers, launcher);
    }

    private static Map<String, JobHandler> discover() {
        Map<String, JobHandler> found = new TreeMap<>();
        try {
            for (JobHandler handler : ServiceLoader.load(JobHandler.class)) {
                require(
                        found.put(handler.type(), handler) == null,
                        "two handlers on the class path have the type " + Text.quote(handler.type()));
            }
        } catch (ServiceConfigurationError e) {
            throw new IllegalArgumentException("cannot load a handler: " + e.getMessage(), e);
        }
        return found;
    }
}
