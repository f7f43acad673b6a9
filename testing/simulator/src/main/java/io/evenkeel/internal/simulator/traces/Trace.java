package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * A recorded workload: the Standard Workload Format, Slurm's accounting, an openb list of pods, or a CSV file with a
 * {@code cost} column.
 *
 * @param jobs in order of submission, the first at time 0
 * @param skipped the rows that could not be used, by reason
 */
public record Trace(List<TraceJob> jobs, Map<String, Skipped> skipped) {

    /** The node sizes to pass to {@link #read} so that no job is left out for its size. */
    public static final List<Size> ANY_NODE =
            List.of(new Size(Integer.MAX_VALUE, Machine.AMPLE_MEMORY_MB, JobRules.MAX_UNITS));

    private static final int BYTES_PER_JOB = 280;
    private static final long MAX_SUBMIT_MS =
            Instant.parse("9999-12-31T23:59:59Z").toEpochMilli();
    /** How many rows had one fault, and which was the first. */
    public record Skipped(int rows, String first) {}

    /**
     * Reads a trace for nodes of these sizes. A job from an SWF or Slurm log becomes a gang if it fits no single node.
     * Other jobs that fit no node are left out.
     */
    public static Trace read(TextFile file, List<Size> nodes, BareUnit unit) {
        Trace trace = new Trace(new ArrayList<>(), new TreeMap<>());
        ClusterFit fit = new ClusterFit(nodes);
        // The comments of old traces are in any encoding, and none of them matters.
        String text = file.text(SwfRows::isSwf);
        if (SwfRows.isSwf(text) && !Table.hasColumns(text, List.of("cost"))) {
            Iterator<String> lines = text.lines().iterator();
            for (long number = 1; lines.hasNext(); number++) {
                String line = lines.next();
                if (SwfRows.isRow(line)) {
                    trace.add(file, number, () -> SwfRows.job(line), fit::onAnyNodes);
                }
            }
        } else if (SacctRows.isSacct(text)) {
            SacctRows rows = new SacctRows(file, text);
            rows.forEachJob(row -> trace.add(file, row.number(), () -> rows.job(row), fit::onAnyNodes));
        } else if (PodRows.isPodList(text)) {
            PodRows.table(file, text)
                    .forEachRow(row -> trace.add(file, row.number(), () -> PodRows.job(file, row), fit::onOneNode));
        } else {
            CsvRows rows = new CsvRows(file, text, unit);
            rows.forEach(row -> trace.add(file, row.number(), () -> rows.job(row), fit::onOneNode));
        }
        if (trace.jobs.isEmpty()) {
            throw file.fault("no row can be used. " + String.join(". ", trace.complaints()));
        }
        trace.jobs.sort(comparingLong(TraceJob::submitMs));
        long start = trace.jobs.get(0).submitMs();
        trace.jobs.replaceAll(job -> job.submittedAt(job.submitMs() - start));
        return trace;
    }

    /** One line for each reason for which rows were skipped. */
    public List<String> complaints() {
        return skipped.entrySet().stream()
                .map(entry -> Text.printable("Skipped %s: %s (the first is %s)"
                        .formatted(
                                Plurals.count(entry.getValue().rows(), "row"),
                                entry.getKey(),
                                entry.getValue().first())))
                .toList();
    }

    /** A line about the jobs that became gangs, if there are any. */
    public Optional<String> gangs() {
        long gangs = jobs.stream().filter(job -> job.tasks() > 1).count();
        return gangs == 0
                ? Optional.empty()
                : Optional.of(Plurals.count(
                        gangs,
                        "job fits no single node, and runs as a gang",
                        "jobs fit no single node, and run as gangs"));
    }

    /** A line about the origins that are not nodes of this cluster, if there are any. */
    public Optional<String> unknownOrigins(List<Machine> cluster) {
        Set<String> nodes = cluster.stream().map(Machine::id).collect(toSet());
        List<String> unknown = jobs.stream()
                .map(TraceJob::origin)
                .filter(origin -> !origin.isEmpty() && !nodes.contains(origin))
                .toList();
        return unknown.stream()
                .findFirst()
                .map(example -> "Ignored %s of the cluster, such as %s"
                        .formatted(
                                Plurals.count(
                                        unknown.size(), "origin that is not a node", "origins that are not nodes"),
                                Text.quote(example)));
    }

    private void add(TextFile file, long number, Supplier<TraceJob> row, UnaryOperator<TraceJob> fit) {
        try {
            TraceJob job = row.get();
            require(job.cost() > 0, "no run time above 0");
            require(job.submitMs() >= 0, "no submit time");
            require(job.cost() / job.cores() <= Durations.MAX.toMillis(), "a run time beyond 365 days");
            require(job.submitMs() <= MAX_SUBMIT_MS, "a submit time beyond the year 9999");
            TraceJob fitted = fit.apply(job);
            file.keep(BYTES_PER_JOB
                    + 2L
                            * (job.id().length()
                                    + job.origin().length()
                                    + job.user().length()));
            jobs.add(fitted);
        } catch (UnusableRowException e) {
            skipped.merge(
                    String.valueOf(e.getMessage()),
                    new Skipped(1, "row " + number + (e.detail().isEmpty() ? "" : ": " + e.detail())),
                    (earlier, unused) -> new Skipped(earlier.rows() + 1, earlier.first()));
        }
    }
}
