package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.text.Columns;
import java.util.Collections;
import java.util.List;

/** The figures of several runs of one measurement. */
record Spread(List<Double> runs) {
    static Spread of(double only) {
        return new Spread(List.of(only));
    }

    double median() {
        return SharedBroker.median(runs);
    }

    /** The median, and the lowest and the highest figure if there are several. */
    String format(int places) {
        String median = Columns.decimal(median(), places);
        return runs.size() == 1
                ? median
                : "%s (%s to %s)"
                        .formatted(
                                median,
                                Columns.decimal(Collections.min(runs), places),
                                Columns.decimal(Collections.max(runs), places));
    }
}
