package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.benchmarks.Contender.Setup;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.simulator.experiments.Chart;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The same work through each {@link Contender}, one after another. One that has several setups is given its best
 * figure.
 */
final class PeersBenchmark {
    private static final List<Integer> LENGTHS = List.of(1, 5, 10, 20, 50, 100, 200, 1000);
    private static final double EFFICIENT = 0.9;
    private static final int MEAN_MS = Batch.SKEWED_MEAN_MS / 2;
    private static final int RUNS = Figures.RUNS;
    private static final int SINGLE_JOBS = 300;
    private static final int LINKS = 200;

    private static final double BATCH_SECONDS = 2 * Batch.SCALE;
    private static final Path PLOT = Path.of(System.getProperty("plot", "benchmarks/target/efficiency.svg"));

    private enum Part {
        EFFICIENCY,
        RATE,
        SKEWED,
        WORKFLOW,
        LATENCY
    }

    /** A row of the table. */
    private record Figure(Part part, int order, String name, int places) {
        static final Comparator<Figure> IN_ORDER =
                Comparator.comparing(Figure::part).thenComparing(Figure::order);

        static Figure efficiency(int millis) {
            return new Figure(Part.EFFICIENCY, millis, "efficiency at %d ms, %%".formatted(millis), 1);
        }

        Spread better(Spread one, Spread other) {
            boolean higherIsBetter = part == Part.EFFICIENCY || part == Part.RATE;
            return (one.median() > other.median()) == higherIsBetter ? one : other;
        }
    }

    private static final Figure SHORTEST =
            new Figure(Part.EFFICIENCY, Integer.MAX_VALUE, "shortest to reach 90%, ms", 0);
    private static final Figure RATE = new Figure(Part.RATE, 0, "empty jobs a second", 0);
    private static final Figure COPIES = new Figure(Part.RATE, 1, "the same, only copying what waits", 0);
    private static final Figure SKEWED = new Figure(Part.SKEWED, 0, "skewed batch over its bound", 3);
    private static final Figure WORKFLOW = new Figure(Part.WORKFLOW, 0, "workflow over its bound", 3);
    private static final Figure MEDIAN = new Figure(Part.LATENCY, 0, "one job, median ms", 1);
    private static final Figure P99 = new Figure(Part.LATENCY, 1, "one job, p99 ms", 1);

    private static final Figure LINK = new Figure(Part.LATENCY, 2, "one link of a chain, ms", 1);

    private final SharedBroker broker;
    private final List<Part> parts;
    private final Map<Figure, Map<Contender, Spread>> figures = new TreeMap<>(Figure.IN_ORDER);

    private PeersBenchmark(SharedBroker broker, List<Part> parts) {
        this.broker = broker;
        this.parts = parts;
    }

    /** Each argument names a part or a contender. Where none is named, all are run. */
    static Columns run(SharedBroker broker, List<String> arguments) throws IOException {
        List<String> names = Stream.concat(
                        Arrays.stream(Part.values()).map(States::name),
                        Arrays.stream(Contender.values()).map(Contender::label))
                .toList();
        for (String argument : arguments) {
            if (!names.contains(argument)) {
                throw new IllegalArgumentException(Text.quote(argument) + " is none of " + String.join(", ", names));
            }
        }
        PeersBenchmark benchmark = new PeersBenchmark(broker, chosen(Part.values(), States::name, arguments));
        for (Contender contender : chosen(Contender.values(), Contender::label, arguments)) {
            Optional<String> missing = contender.missing();
            if (missing.isPresent()) {
                System.err.println("Skipped " + contender.label() + ": " + missing.get());
                continue;
            }
            for (Setup setup : contender.setups()) {
                benchmark.measure(contender, setup);
            }
        }
        benchmark.plot();
        return benchmark.table();
    }

    private static <T> List<T> chosen(T[] all, Function<T, String> name, List<String> arguments) {
        List<T> named = Arrays.stream(all)
                .filter(one -> arguments.contains(name.apply(one)))
                .toList();
        return named.isEmpty() ? List.of(all) : named;
    }

    private void measure(Contender contender, Setup setup) throws IOException {
        List<Part> suited = parts.stream()
                .filter(part -> switch (part) {
                    case EFFICIENCY -> LENGTHS.stream().anyMatch(setup::suits);
                    case RATE -> setup.suits(0);
                    case SKEWED, LATENCY -> setup.suits(MEAN_MS);
                    case WORKFLOW -> setup.suits(MEAN_MS) && contender.hasDependencies();
                })
                .toList();
        if (suited.isEmpty()) {
            return;
        }
        System.err.printf(
                "%s, for %s. It keeps %s.%n",
                contender.label(), States.name(setup).replace('_', ' '), contender.durable());
        long start = System.nanoTime();
        try (Lifetime lifetime = new Lifetime()) {
            Peer peer = contender.start(lifetime, broker, setup);
            double rate = peer.warmUp();
            // The rate comes first, for it best sizes the batches of short jobs.
            if (suited.contains(Part.RATE)) {
                Spread rates = rates(peer, rate);
                note(contender, RATE, rates);
                rate = rates.median();
            }
            if (suited.contains(Part.EFFICIENCY)) {
                for (int millis : LENGTHS.stream().filter(setup::suits).toList()) {
                    note(contender, Figure.efficiency(millis), efficiency(peer, sized(millis, rate)));
                }
            }
            if (suited.contains(Part.SKEWED)) {
                note(
                        contender,
                        SKEWED,
                        overBound(peer, seed -> Batch.skewed(seed, Batch.scaled(Batch.SKEWED_JOBS), MEAN_MS)));
            }
            if (suited.contains(Part.WORKFLOW)) {
                note(contender, WORKFLOW, overBound(peer, seed -> Batch.workflow(seed, Batch.scaled(200), MEAN_MS)));
            }
            if (suited.contains(Part.LATENCY)) {
                latency(contender, peer);
            }
        }
        if (contender == Contender.LOOP) {
            note(contender, COPIES, Spread.of(ThroughputBenchmark.plainLoop(broker, Batch.scaled(Batch.MAX_JOBS))));
        }
        System.err.printf("  took %.0f s%n", SharedBroker.millisSince(start) / 1000);
    }

    /** Whole rounds of jobs for every core, as many as fill the batch's time or as the peer gets through in it. */
    private static Batch sized(int millis, double rate) {
        double perSecond = millis == 0 ? rate : Math.min(1.25 * rate, 1000.0 * Peer.TOTAL_CORES / millis);
        double jobs = Math.min(Batch.MAX_JOBS, BATCH_SECONDS * perSecond);
        return Batch.uniform(Peer.TOTAL_CORES * (int) Math.ceil(jobs / Peer.TOTAL_CORES), millis);
    }

    private static Spread rates(Peer peer, double expected) {
        List<Double> rates = new ArrayList<>();
        for (int run = 0; run < RUNS; run++) {
            Batch batch = sized(0, run == 0 ? expected : rates.get(run - 1));
            rates.add(1000 * batch.size() / peer.time(batch));
        }
        return new Spread(rates);
    }

    /** In percent. Each run is a kind of its own, so none gains from what was learned before. */
    private static Spread efficiency(Peer peer, Batch batch) {
        return new Spread(
                Figures.repeat(run -> 100 * batch.bound() / peer.time(batch.ofKind(batch.kind() + "-" + run))));
    }

    private static Spread overBound(Peer peer, IntFunction<Batch> ofSeed) {
        return new Spread(Figures.repeat(seed -> {
            Batch batch = ofSeed.apply(seed);
            return peer.time(batch) / batch.bound();
        }));
    }

    private void latency(Contender contender, Peer peer) {
        int jobs = Batch.scaled(SINGLE_JOBS);
        double[] millis = DoubleStream.generate(() -> peer.millis(Batch.uniform(1, 0)))
                .skip(jobs / 3)
                .limit(jobs)
                .sorted()
                .toArray();
        note(contender, MEDIAN, Spread.of(millis[jobs / 2]));
        note(contender, P99, Spread.of(millis[(int) Math.ceil(0.99 * jobs) - 1]));
        if (contender.hasDependencies()) {
            note(contender, LINK, new Spread(Figures.repeat(run -> peer.time(Batch.chain(LINKS)) / LINKS)));
        }
    }

    private void note(Contender contender, Figure figure, Spread value) {
        System.err.println("  " + figure.name() + ": " + value.format(figure.places()));
        row(figure).merge(contender, value, figure::better);
    }

    private Map<Contender, Spread> row(Figure figure) {
        return figures.computeIfAbsent(figure, unused -> new EnumMap<>(Contender.class));
    }

    private void plot() {
        if (!figures.containsKey(Figure.efficiency(LENGTHS.get(0)))) {
            return;
        }
        List<Chart.Series> lines = new ArrayList<>();
        for (Contender contender : row(Figure.efficiency(LENGTHS.get(0))).keySet()) {
            SortedMap<Integer, Double> points = new TreeMap<>();
            LENGTHS.forEach(millis -> points.put(
                    millis,
                    requireNonNull(row(Figure.efficiency(millis)).get(contender))
                            .median()));
            Optional<Integer> shortest = LENGTHS.stream()
                    .filter(millis -> requireNonNull(points.get(millis)) >= 100 * EFFICIENT)
                    .findFirst();
            shortest.ifPresent(millis -> row(SHORTEST).put(contender, Spread.of(millis)));
            lines.add(new Chart.Series(
                    contender.label()
                            + shortest.map(millis -> ": " + millis + " ms").orElse(": none"),
                    points));
        }
        Chart.lines("Efficiency on 30 cores in %, and the shortest job that reaches 90%", "job length, ms", true, lines)
                .write(PLOT);
        System.err.println("Wrote " + PLOT);
    }

    private Columns table() {
        List<Contender> measured = figures.values().stream()
                .flatMap(row -> row.keySet().stream())
                .distinct()
                .sorted()
                .toList();
        Columns table =
                new Columns(Stream.concat(Stream.of(""), measured.stream().map(Contender::label))
                        .toArray(String[]::new));
        figures.forEach((figure, row) -> table.add(Stream.concat(
                        Stream.of(figure.name()),
                        measured.stream()
                                .map(one -> row.containsKey(one) ? row.get(one).format(figure.places()) : "-"))
                .toArray()));
        return table;
    }
}
