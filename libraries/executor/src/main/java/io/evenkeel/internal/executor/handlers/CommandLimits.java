package io.evenkeel.internal.executor.handlers;

import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What a node lets a command job choose. A gateway sends no job that asks for more, but the node checks again: only the
 * node knows its own files, and it does not rely on a gateway for its safety.
 *
 * @param variables the names that a job's {@code env} may set
 * @param workDir the absolute path of the directory in or below which every command runs
 * @param enforcesMemory whether a command is killed when it uses more than its {@code memoryMb}
 */
public record CommandLimits(Set<String> variables, Optional<Path> workDir, boolean enforcesMemory) {
    public static final CommandLimits STRICT = new CommandLimits(Set.of(), Optional.empty(), false);

    /** Throws {@link IllegalArgumentException} for a name that no job may set, or a directory that is not there. */
    public CommandLimits {
        variables.forEach(name -> Environment.requireSettable("allow", name));
        if (workDir.isPresent() && !Files.isDirectory(workDir.get())) {
            throw new IllegalArgumentException("cannot have jobs work in "
                    + Text.quote(workDir.get().toString()) + ": there is no such directory");
        }
    }

    /** The job's variables. Throws {@link IllegalArgumentException} if one is not allowed. */
    Map<String, String> environmentOf(Job job) {
        for (String name : job.getEnv().keySet()) {
            if (!variables.contains(name)) {
                throw new IllegalArgumentException(
                        "the variable " + Text.quote(name) + " is not allowed by --allow-env");
            }
        }
        return job.getEnv();
    }

    /**
     * The directory in which the job runs, or empty for the node's own working directory. A job's own {@code workdir}
     * is returned with every link resolved.
     *
     * @throws IllegalArgumentException if it is not allowed there
     * @throws IOException if this node has no such directory
     */
    Optional<String> directoryOf(Job job) throws IOException {
        if (job.getWorkdir().isEmpty()) {
            return workDir.map(Path::toString);
        }
        String workdir = "its workdir " + Text.quote(job.getWorkdir().get());
        IllegalArgumentException outside = new IllegalArgumentException(workdir + " is not within --work-dir");
        Path root = workDir.orElseThrow(() -> outside);
        if (!Files.isDirectory(root)) {
            throw new IOException("the node's --work-dir is gone");
        }
        Path asked = root.resolve(job.getWorkdir().get());
        // Check the longest prefix that exists, so that the error reveals nothing about files outside the root.
        Path existing = asked;
        while (!Files.exists(existing) && existing.getParent() != null) {
            existing = existing.getParent();
        }
        Path real = existing.toRealPath();
        if (!real.startsWith(root.toRealPath())) {
            throw outside;
        }
        if (!existing.equals(asked) || !Files.isDirectory(real)) {
            throw new IOException(workdir + " is not a directory on this node");
        }
        return Optional.of(real.toString());
    }
}
