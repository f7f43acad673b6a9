package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The table of a benchmark whose rows are medians of a few runs, each beside that of a reference. */
final class Figures {
    static final int RUNS = Integer.getInteger("runs", 5);

    private final Columns table = new Columns("work", "side", "median", "unit", "over the first", "runs");
    private String work = "";
    private String unit = "";
    private double reference;

    /** {@code measurement} gets the number of the run, from 1. */
    static List<Double> repeat(IntToDoubleFunction measurement) {
        return IntStream.rangeClosed(1, RUNS).mapToDouble(measurement).boxed().toList();
    }

    /** The first row that follows is the reference for the rest. */
    void begin(String nextWork, String nextUnit) {
        work = nextWork;
        unit = nextUnit;
        reference = Double.NaN;
    }

    void add(String side, List<Double> runs) {
        double median = SharedBroker.median(runs);
        reference = Double.isNaN(reference) ? median : reference;
        List<String> shown = runs.stream().map(Figures::round).toList();
        table.add(work, side, round(median), unit, Columns.decimal(median / reference, 3), shown);
        System.err.println("  " + work + ", " + side + ": " + shown + " " + unit);
    }

    /** Runs the named parts, or all where none is named, and returns the rows that they have added. */
    Columns of(Map<String, Runnable> parts, List<String> names) {
        names.stream().filter(name -> !parts.containsKey(name)).findFirst().ifPresent(name -> {
            throw new IllegalArgumentException(Text.quote(name) + " is none of " + String.join(", ", parts.keySet()));
        });
        (names.isEmpty() ? parts.keySet() : names)
                .forEach(name -> requireNonNull(parts.get(name)).run());
        return table;
    }

    private static String round(double value) {
        return Columns.decimal(value, value >= 100 ? 0 : 3);
    }
}
