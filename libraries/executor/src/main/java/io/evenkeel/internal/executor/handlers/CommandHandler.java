package io.evenkeel.internal.executor.handlers;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.process.Launch;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.internal.executor.process.Meter;
import io.evenkeel.internal.executor.process.OutputSink;
import io.evenkeel.internal.executor.process.Programs;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;

/** {@code command}: runs one of the allowed programs with the job's arguments, which no shell interprets. */
public final class CommandHandler implements NodeHandler {

    /** From each name by which a job may call a program to its absolute path. */
    private final Map<String, Path> programs = new TreeMap<>();

    private final CommandLimits limits;
    private final NodeSecrets secrets;
    private final Environment environment;
    private final AttemptDirectories directories;
    private final Launcher launcher;

    /**
     * Throws {@link IllegalArgumentException} if one of those allowed is not a program.
     *
     * @param allowed each a path, or a name on the PATH
     */
    public CommandHandler(
            Collection<String> allowed,
            CommandLimits limits,
            NodeSecrets secrets,
            Environment environment,
            AttemptDirectories directories,
            Launcher launcher) {
        this.limits = limits;
        this.secrets = secrets;
        this.environment = environment;
        this.directories = directories;
        this.launcher = launcher;
        for (String name : allowed) {
            Path program = Programs.require("cannot allow the command", name);
            programs.put(name, program);
            programs.put(program.toString(), program);
            Programs.aliasesOf(program).forEach(alias -> programs.putIfAbsent(alias, program));
        }
    }

    public List<String> programs() {
        return List.copyOf(programs.keySet());
    }

    @Override
    public Ending run(Attempt attempt) {
        int claimedMb = attempt.job().getMemoryMb();
        Meter meter = new Meter(limits.enforcesMemory() ? claimedMb : 0);
        Completion completion = complete(attempt, meter);
        if (meter.isOverLimit()) {
            completion = Completion.rejected(
                    "killed: " + JobRules.overuse(meter.consumption().peakMemoryMb(), claimedMb));
        }
        return Ending.of(completion).withConsumption(meter.consumption());
    }

    private Completion complete(Attempt attempt, Meter meter) {
        try (AttemptDirectories.Directory files = directories.create(attempt.job())) {
            Map<String, String> hidden = secrets.valuesOf(attempt.job().getSecrets());
            Launch launch =
                    describe(attempt, hidden, Optional.ofNullable(files).map(AttemptDirectories.Directory::path));
            OutputSink output = sinkTo(attempt.output());
            OutputSink errors = sinkTo(attempt.errors());
            if (!hidden.isEmpty()) {
                return runMasked(launch, meter, new Mask(hidden.values(), output), new Mask(hidden.values(), errors));
            }
            return Ending.wantsReply(attempt.job())
                    ? runForReply(launch, meter, errors)
                    : completion(launcher.run(launch, meter, output, errors));
        } catch (IllegalArgumentException e) {
            return Completion.rejected(String.valueOf(e.getMessage()));
        } catch (IOException e) {
            return Completion.failed(String.valueOf(e.getMessage()));
        }
    }

    private Completion runMasked(Launch launch, Meter meter, Mask output, Mask errors) throws IOException {
        try {
            return completion(launcher.run(launch, meter, output, errors));
        } finally {
            output.finish();
            errors.finish();
        }
    }

    /** One byte beyond the limit is kept, which is enough for the reply to be refused. */
    private Completion runForReply(Launch launch, Meter meter, OutputSink errors) throws IOException {
        ByteArrayOutputStream reply = new ByteArrayOutputStream();
        OutputSink keep =
                (chunk, length) -> reply.write(chunk, 0, Math.min(length, JobRules.MAX_REPLY_BYTES + 1 - reply.size()));
        Completion completion = completion(launcher.runToEndOfOutput(launch, meter, keep, errors));
        return completion.failure().isEmpty() ? completion.withReply(reply.toByteArray()) : completion;
    }

    private Launch describe(Attempt attempt, Map<String, String> hidden, Optional<Path> files) throws IOException {
        Job job = attempt.job();
        List<String> command = new ArrayList<>(job.getArgs());
        Path program = command.isEmpty() ? null : programs.get(command.get(0));
        if (program == null) {
            throw new IllegalArgumentException("the program is not allowed on this node");
        }
        command.set(0, program.toString());
        Map<String, String> variables = AttemptVariables.of(attempt);
        variables.putAll(limits.environmentOf(job));
        variables.putAll(hidden);
        files.ifPresent(path -> variables.put("EVENKEEL_JOB_FILES", path.toString()));
        if (files.isEmpty() || job.getWorkdir().isPresent()) {
            return environment.launch(command, attempt, variables, limits.directoryOf(job), JobRules.inputOf(job));
        }
        return environment.launchAmongFiles(command, attempt, variables, files.get());
    }

    private static OutputSink sinkTo(PrintStream stream) {
        return (chunk, length) -> stream.write(chunk, 0, length);
    }

    private static Completion completion(OptionalInt exit) {
        if (exit.isEmpty()) {
            return Completion.failed("killed");
        }
        int status = exit.getAsInt();
        return (status == 0 ? Completion.succeeded() : Completion.failed("exit status " + status))
                .withExitStatus(status);
    }
}
