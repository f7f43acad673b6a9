package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.text.Columns;
import java.util.List;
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

    Columns table() {
        return table;
    }

    private static String round(double value) {
        return Columns.decimal(value, value >= 100 ? 0 : 3);
    }
}
