package io.evenkeel.internal.cli.experiments;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.cli.progress.ProgressMeter;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.simulator.experiments.Chart;
import io.evenkeel.internal.simulator.experiments.Knowledge;
import io.evenkeel.internal.simulator.experiments.ReplayExperiment;
import io.evenkeel.internal.simulator.experiments.ReplayReport;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Strategy;
import io.evenkeel.internal.simulator.traces.BareUnit;
import io.evenkeel.internal.simulator.traces.ClusterFile;
import io.evenkeel.internal.simulator.traces.Trace;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code evenkeel replay}. */
@Command(
        name = "replay",
        description = "Run a recorded workload under a virtual clock, with Evenkeel and with other policies.")
public final class ReplayCommand implements Runnable {
    private static final int MAX_NOISE = 1000;

    @Spec
    private CommandSpec spec;

    @Parameters(
            paramLabel = "TRACE",
            description = "SWF, the output of sacct --parsable2, an openb list of pods, or CSV with cost and perhaps"
                    + " submit, cores, memoryMb, gpus, id, origin, requested, user. May be gzipped.")
    private Path file;

    @Option(
            names = "--cluster",
            paramLabel = "NODES.csv",
            required = true,
            description =
                    "With the columns node, cores and optionally speed, memoryMb, gpus; or an openb list of nodes.")
    private Path clusterFile;

    @Option(
            names = "--policy",
            paramLabel = "P",
            split = ",",
            description = "Some of: ${COMPLETION-CANDIDATES} (default: all).")
    private @Nullable List<Strategy> policies;

    @Option(
            names = "--batch",
            paramLabel = "N",
            description = "Cut the trace into batches of N single-core jobs, each arriving at once on an idle cluster.")
    private @Nullable Integer batch;

    @Option(
            names = "--load",
            paramLabel = "SHARE",
            description = "Stretch or squeeze the submit times to this mean load, such as 0.8.")
    private @Nullable Double load;

    @Option(
            names = "--estimates",
            paramLabel = "exact|none|requested",
            description = "What the scheduler is told of each job's cost (default: exact).")
    private Knowledge estimates = Knowledge.EXACT;

    @Option(
            names = "--noise",
            paramLabel = "FACTOR",
            description = "Make each estimate wrong by up to this factor, either way (default: 1).")
    private double noise = 1;

    @Option(
            names = "--time-unit",
            paramLabel = "ms|s|m|h",
            description = "The unit of a CSV trace's times that have none (default: ms).")
    private BareUnit timeUnit = BareUnit.MS;

    @Option(names = "--origins", description = "Give each job without an origin the node that its id hashes to.")
    private boolean origins;

    @Option(names = "--interval", paramLabel = "auto|TIME", description = "From one step to the next (default: auto).")
    private Interval interval = StepSettings.DEFAULT.interval();

    @Option(
            names = "--horizon",
            paramLabel = "TIME",
            description = "The most time that a step plans for (default: 10s).")
    private Duration horizon = StepSettings.DEFAULT.horizon();

    @Option(names = "--seed", paramLabel = "N", description = "The source of all randomness (default: 0).")
    private long seed;

    @Option(
            names = "--plot",
            paramLabel = "FILE.svg",
            description = "Plot the makespans of batches, or else the mean waits.")
    private @Nullable Path plot;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public void run() {
        if ((batch != null && (batch < 1 || load != null))
                || (load != null && !(load >= 0.001 && load <= 1000))
                || !(noise >= 1 && noise <= MAX_NOISE)) {
            throw new BadInputException(
                    "--batch must be at least 1, --load from 0.001 to 1000 and not with --batch, and"
                            + " --noise from 1 to " + MAX_NOISE);
        }
        List<Machine> cluster = ClusterFile.read(InputFiles.open(spec, clusterFile));
        ReplayExperiment experiment =
                new ReplayExperiment(batch, load, estimates, noise, origins, interval, horizon, seed);
        Trace trace = experiment.read(InputFiles.open(spec, file), cluster, timeUnit);
        PrintWriter err = spec.commandLine().getErr();
        trace.complaints().forEach(err::println);
        trace.gangs().ifPresent(err::println);
        experiment.missingRequests(trace).ifPresent(err::println);
        trace.unknownOrigins(cluster).ifPresent(err::println);
        List<Strategy> chosen = requireNonNullElse(policies, List.of(Strategy.values())).stream()
                .distinct()
                .toList();
        ReplayReport report;
        try (ProgressMeter progress =
                new ProgressMeter("Jobs", (long) chosen.size() * trace.jobs().size(), err)) {
            report = experiment.run(trace, cluster, chosen, progress::step);
        }
        show(report);
    }

    private void show(ReplayReport report) {
        if (json) {
            spec.commandLine().getOut().println(report.toJson());
        } else {
            report.print(spec.commandLine().getOut());
        }
        if (plot != null) {
            String name = String.valueOf(file.getFileName());
            Chart chart = batch == null ? report.meanWaits(name) : report.makespans(name);
            chart.write(plot);
        }
    }
}
