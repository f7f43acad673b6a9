package io.evenkeel.internal.simulator.experiments;

import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Replay;
import io.evenkeel.internal.simulator.replay.Strategy;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.simulator.traces.BareUnit;
import io.evenkeel.internal.simulator.traces.Trace;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Plurals;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How a trace is replayed.
 *
 * @param batch cuts the trace into batches of this many single-core jobs, each arriving at once on an idle cluster
 * @param load the mean load to which the submit times are stretched or squeezed
 * @param noise the factor by which an estimate may be wrong, either way
 * @param origins whether a job without an origin gets the node that its id hashes to
 */
public record ReplayExperiment(
        @Nullable Integer batch,
        @Nullable Double load,
        Knowledge knowledge,
        double noise,
        boolean origins,
        Interval interval,
        Duration horizon,
        long seed) {
    /**
     * Reads a trace and fits its jobs to the cluster. With {@code batch} set, every job will use one core, so none is
     * left out for its size.
     */
    public Trace read(TextFile file, List<Machine> cluster, BareUnit unit) {
        return Trace.read(
                file, batch == null ? cluster.stream().map(Machine::size).toList() : Trace.ANY_NODE, unit);
    }

    /** Returns a warning if the replay uses requested times as estimates and some jobs have none. */
    public Optional<String> missingRequests(Trace trace) {
        long missing = trace.jobs().stream().filter(job -> job.estimate() == 0).count();
        return knowledge == Knowledge.REQUESTED && missing > 0
                ? Optional.of(Plurals.count(missing, "job has", "jobs have") + " no requested time, and so no cost")
                : Optional.empty();
    }

    /** Calls {@code progress} once for each job under each policy. */
    public ReplayReport run(Trace trace, List<Machine> cluster, List<Strategy> policies, Runnable progress) {
        List<List<TraceJob>> runs = cut(adjust(trace.jobs(), cluster));
        Map<Strategy, Replay.Result> results = new LinkedHashMap<>();
        policies.forEach(policy -> results.put(
                policy,
                Replay.Result.mean(runs.stream()
                        .map(jobs -> Replay.run(jobs, cluster, policy, settings(cluster), progress))
                        .toList())));
        return new ReplayReport(trace, runs.size(), results);
    }

    private List<TraceJob> adjust(List<TraceJob> jobs, List<Machine> cluster) {
        double fullSpan = jobs.stream().mapToDouble(job -> (double) job.cost()).sum() / Machine.totalRate(cluster);
        double stretch = load == null
                ? 1
                : fullSpan / load / Math.max(1, jobs.get(jobs.size() - 1).submitMs());
        Random random = new Random(seed);
        return jobs.stream()
                .map(job -> knowledge.tell(job).submittedAt(Math.round(job.submitMs() * stretch)))
                .map(job -> job.estimate() == 0
                        ? job
                        : job.estimatedAt(Math.max(
                                1, Math.round(job.estimate() * Math.pow(noise, random.nextDouble(-1, 1))))))
                .map(job -> origins ? job.arrivingAt(job.home(cluster).id()) : job)
                .toList();
    }

    private List<List<TraceJob>> cut(List<TraceJob> jobs) {
        if (batch == null) {
            return List.of(jobs);
        }
        int size = Math.min(batch, jobs.size());
        return IntStream.iterate(0, from -> from < jobs.size(), from -> from + size)
                .mapToObj(from -> jobs.subList(from, Math.min(jobs.size(), from + size)).stream()
                        .map(TraceJob::forBatch)
                        .toList())
                .toList();
    }

    private StepSettings settings(List<Machine> cluster) {
        if (Machine.totalRate(cluster) * horizon.toMillis() > Quantities.MAX_TOTAL_WORK / 2.0) {
            throw new BadInputException("the cluster's capacity over a horizon of " + Durations.format(horizon)
                    + " would overflow; give a shorter --horizon");
        }
        return BadInputException.checking(
                "",
                () -> StepSettings.DEFAULT
                        .withTiming(interval, horizon)
                        .withConsensus(new Topology.DeBruijn(), Split.EVEN, seed));
    }
}
