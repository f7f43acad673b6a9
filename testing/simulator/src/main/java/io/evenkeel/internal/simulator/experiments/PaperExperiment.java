package io.evenkeel.internal.simulator.experiments;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.simulator.paper.Trial;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Json;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The paper's experiment, on the production state machine.
 *
 * @param trials the number of trials for each pool size with Evenkeel's defaults
 * @param paperTrials the number of trials for each pool size with the paper's own settings
 * @param density the probability of each edge in the paper's graphs
 */
public record PaperExperiment(int trials, int paperTrials, double density, long seed) {
    private static final Trial.Observer NOBODY = (node, round, level) -> {};

    /** One row of figures for a pool of this size. Calls {@code progress} after each trial. */
    public ObjectNode run(int size, Runnable progress) {
        ObjectNode row = summary(size, trials, progress, trial -> Trial.withDefaults(size, trial, NOBODY));
        if (paperTrials > 0) {
            LongFunction<Trial> paper = trial -> Trial.asInThePaper(size, density, trial, NOBODY);
            row.set("paper", BadInputException.checking("", () -> summary(size, paperTrials, progress, paper)));
        }
        return row;
    }

    private ObjectNode summary(int size, int count, Runnable progress, LongFunction<Trial> experiment) {
        List<Trial> done = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            done.add(experiment.apply(StepRules.deriveSeed(seed, index)));
            progress.run();
        }
        ToDoubleFunction<ToDoubleFunction<Trial>> mean = figure ->
                Math.round(100 * done.stream().mapToDouble(figure).average().orElseThrow()) / 100.0;
        return Json.object()
                .put("nodes", size)
                .put("trials", count)
                .put("meanRounds", mean.applyAsDouble(Trial::rounds))
                .put("maxRounds", done.stream().mapToInt(Trial::rounds).max().orElseThrow())
                .put(
                        "unfinished",
                        done.stream().filter(trial -> !trial.agreed()).count())
                .put("firstSettled", mean.applyAsDouble(trial -> trial.settled().getMin()))
                .put("meanSettled", mean.applyAsDouble(trial -> trial.settled().getAverage()))
                .put("lastSettled", mean.applyAsDouble(trial -> trial.settled().getMax()))
                .put(
                        "neighbours",
                        done.stream().mapToInt(Trial::neighbours).max().orElseThrow())
                .put(
                        "medianMs",
                        Math.round(10
                                        * done.stream()
                                                .mapToDouble(Trial::millis)
                                                .sorted()
                                                .toArray()[count / 2])
                                / 10.0);
    }

    /** Prints the rows that {@link #run} returned as a table. */
    public static void print(List<ObjectNode> rows, PrintWriter out) {
        Columns columns = new Columns(Stream.concat(
                        Stream.of("settings"),
                        rows.get(0).propertyStream().map(Map.Entry::getKey).filter(name -> !name.equals("paper")))
                .toArray(String[]::new));
        for (ObjectNode row : rows) {
            columns.add(cells("evenkeel", row));
            if (row.has("paper")) {
                columns.add(cells("paper", row.get("paper")));
            }
        }
        columns.print(out);
    }

    private static Object[] cells(String settings, JsonNode row) {
        return Stream.concat(Stream.of(settings), row.valueStream().filter(JsonNode::isNumber))
                .toArray();
    }
}
