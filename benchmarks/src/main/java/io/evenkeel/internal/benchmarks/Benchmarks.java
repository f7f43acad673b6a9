package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Columns;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.Main;

/** Runs the benchmark that its first argument names, and prints a table. */
public final class Benchmarks {
    private interface Benchmark {
        Columns run(SharedBroker broker, List<String> arguments) throws Exception;
    }

    private Benchmarks() {}

    /** By their usage, whose first word is the name. */
    private static Map<String, Benchmark> all() {
        Map<String, Benchmark> all = new LinkedHashMap<>();
        all.put(
                "step [NODES...]",
                (broker, nodes) -> StepBenchmark.run(
                        broker, nodes.stream().map(Integer::valueOf).toList()));
        all.put("peers [PART...] [PEER...]", PeersBenchmark::run);
        all.put("batch [ROW...]", BatchBenchmark::run);
        all.put("feed [RECORDS]", FeedBenchmark::run);
        all.put("direct [PART...]", DirectBenchmark::run);
        all.put("consumer [PART...]", ConsumerBenchmark::run);
        all.put("python [PART...]", PythonBenchmark::run);
        all.put("workflow FILE...", WorkflowBenchmark::run);
        all.put("graph", (broker, none) -> WorkflowBenchmark.graphs(broker));

        all.put("clients", (broker, none) -> ClientsBenchmark.run(broker));
        all.put("release [PART...]", ReleaseBenchmark::run);
        all.put("outside-load", (broker, none) -> OutsideLoadBenchmark.run(broker));
        all.put("failover", (broker, none) -> FailoverBenchmark.run(broker));
        all.put("scale [jobs|direct...]", ScaleBenchmark::run);
        all.put("disk", (broker, none) -> BusyPoolBenchmark.disk(broker));
        all.put("throughput", (broker, none) -> ThroughputBenchmark.run(broker));
        all.put("growth", (broker, none) -> ThroughputBenchmark.growth(broker));
        all.put("backlog", (broker, none) -> FootprintBenchmark.backlog(broker));
        all.put("idle-node", (broker, none) -> FootprintBenchmark.idleNode(broker));
        return all;
    }

    public static void main(String[] arguments) throws Exception {
        try {
            run(arguments);
        } catch (IllegalArgumentException e) {
            System.err.println("benchmarks/run: " + e.getMessage());
            System.exit(2);
        }
    }

    private static void run(String[] arguments) throws Exception {
        String name = arguments.length == 0 ? "" : arguments[0];
        List<String> rest = Arrays.stream(arguments).skip(1).toList();
        if (name.equals("jmh")) {
            Main.main(rest.toArray(String[]::new));
            return;
        }
        if (name.equals("delay")) {
            DelayBenchmark.run(rest).print(new PrintWriter(System.out, true, UTF_8));
            return;
        }
        for (Map.Entry<String, Benchmark> benchmark : all().entrySet()) {
            if ((benchmark.getKey() + " ").startsWith(name + " ")) {
                try (SharedBroker broker = new SharedBroker()) {
                    benchmark.getValue().run(broker, rest).print(new PrintWriter(System.out, true, UTF_8));
                }
                return;
            }
        }
        System.err.println(
                "usage: benchmarks/run " + String.join(" | ", all().keySet()) + " | delay [PEER...] | jmh [OPTIONS]");
        System.exit(2);
    }
}
