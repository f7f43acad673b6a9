package io.evenkeel.internal.simulator.experiments;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.simulator.replay.Replay;
import io.evenkeel.internal.simulator.replay.Strategy;
import io.evenkeel.internal.simulator.traces.Trace;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Json;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The results of replaying a trace under each policy, averaged over the runs. There is one run for each batch. */
public record ReplayReport(Trace trace, int runs, Map<Strategy, Replay.Result> results) {

    private static final double HOUR_MS = 3_600_000;
    private static final String[] HEADINGS = {
        "policy",
        "makespan s",
        "over bound",
        "mean wait s",
        "p99 wait s",
        "utilisation spread",
        "work moved",
        "idle GPU h"
    };

    public ObjectNode toJson() {
        ObjectNode json = Json.object().put("jobs", trace.jobs().size()).put("batches", runs);
        ObjectNode skipped = json.putObject("skipped");
        trace.skipped().forEach((reason, some) -> skipped.put(reason, some.rows()));
        ArrayNode rows = json.putArray("policies");
        results.forEach((policy, result) -> rows.addObject()
                .put("policy", policy.toString())
                .put("makespanSeconds", result.makespan() / 1000)
                .put("makespanRatio", result.makespanRatio())
                .put("meanWaitSeconds", result.meanWait() / 1000)
                .put("p99WaitSeconds", result.p99Wait() / 1000)
                .put("utilisationSpread", result.spread())
                .put("workMoved", result.moved())
                .put("idleGpuHours", result.idleGpus() / HOUR_MS));
        return json;
    }

    public void print(PrintWriter out) {
        // The last column is only for traces that use GPUs.
        int shown =
                trace.jobs().stream().anyMatch(job -> job.size().gpus() > 0) ? HEADINGS.length : HEADINGS.length - 1;
        Columns columns = new Columns(Arrays.copyOf(HEADINGS, shown));
        results.forEach((policy, result) -> columns.add(Stream.of(
                        policy,
                        Columns.decimal(result.makespan() / 1000, 1),
                        Columns.decimal(result.makespanRatio(), 3),
                        Columns.decimal(result.meanWait() / 1000, 1),
                        Columns.decimal(result.p99Wait() / 1000, 1),
                        Columns.percent(result.spread()),
                        Columns.percent(result.moved()),
                        Columns.decimal(result.idleGpus() / HOUR_MS, 1))
                .limit(shown)
                .toArray()));
        columns.print(out);
    }

    /** Returns a bar chart of each policy's mean wait, with the trace's {@code name} in its title. */
    public Chart meanWaits(String name) {
        return chart("Mean wait in seconds: " + name, result -> result.meanWait() / 1000);
    }

    /** Returns a bar chart of each policy's makespan ratio, with the trace's {@code name} in its title. */
    public Chart makespans(String name) {
        return chart("Makespan over its lower bound: " + name, Replay.Result::makespanRatio);
    }

    private Chart chart(String title, ToDoubleFunction<Replay.Result> figure) {
        Map<String, Double> bars = new LinkedHashMap<>();
        results.forEach((policy, result) -> bars.put(policy.toString(), figure.applyAsDouble(result)));
        return Chart.bars(title, bars);
    }
}
