package io.evenkeel.internal.cli.experiments;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.cli.BadInputException;
import io.evenkeel.internal.cli.files.Table;
import io.evenkeel.internal.cli.files.TextFile;
import io.evenkeel.internal.cli.files.WholeNumbers;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Durations;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;

/**
 * A recorded workload: the Standard Workload Format, or a CSV file with a {@code cost} column.
 *
 * @param jobs in order of submission, the first at time 0
 * @param skipped for each reason, how many rows could not be used
 */
record Trace(List<TraceJob> jobs, Map<String, Integer> skipped) {
    private static final Pattern SWF_START = Pattern.compile("(?m)^\\h*+\\d++(\\h++-?[\\d.]++){17}\\h*+$");
    private static final Pattern BLANKS = Pattern.compile("\\h+");
    private static final int SWF_FIELDS_USED = 8;

    /** Leaves out the jobs that need more than {@code maxCores}. */
    static Trace read(Path file, int maxCores) {
        Trace trace = new Trace(new ArrayList<>(), new TreeMap<>());
        // The comments of old traces are in any encoding, and none of them matters.
        String text = TextFile.readLeniently(file);
        if (SWF_START.matcher(text).find()) {
            text.lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty() && !line.startsWith(";"))
                    .forEach(line -> trace.add(() -> fromSwf(BLANKS.split(line, -1)), maxCores));
        } else {
            Table.parse(file, text, List.of("cost")).rows().forEach(row -> trace.add(() -> fromCsv(row), maxCores));
        }
        if (trace.jobs.isEmpty()) {
            throw new BadInputException(file + ": no row can be used: " + trace.skipped);
        }
        trace.jobs.sort(comparingLong(TraceJob::submitMs));
        long start = trace.jobs.get(0).submitMs();
        trace.jobs.replaceAll(job -> job.submittedAt(job.submitMs() - start));
        return trace;
    }

    private void add(Supplier<TraceJob> row, int maxCores) {
        try {
            TraceJob job = row.get();
            require(job.cost() > 0, "no run time above 0");
            require(job.submitMs() >= 0, "no submit time");
            require(job.cores() <= maxCores, "wider than every node");
            require(job.cost() <= Durations.MAX.toMillis(), "a cost beyond 365 days");
            jobs.add(job);
        } catch (IllegalArgumentException e) {
            skipped.merge(
                    e instanceof NumberFormatException
                            ? "a value that is not a number"
                            : String.valueOf(e.getMessage()),
                    1,
                    Integer::sum);
        }
    }

    private static TraceJob fromSwf(String[] fields) {
        require(fields.length >= SWF_FIELDS_USED, "too few columns");
        int cores = (int) Double.parseDouble(fields[Double.parseDouble(fields[4]) > 0 ? 4 : 7]);
        require(cores > 0, "no number of cores");
        long cost = Math.round(1000 * Double.parseDouble(fields[3]) * cores);
        return new TraceJob(fields[0], Math.round(1000 * Double.parseDouble(fields[1])), cost, cost, cores, "");
    }

    private static TraceJob fromCsv(Table.Row row) {
        long cost = cell(row, "cost", 0, Trace::millis);
        long cores = cell(row, "cores", 1, text -> WholeNumbers.parse("", text));
        require(cores > 0 && cores <= JobRules.MAX_CORES, "no number of cores");
        require(
                cell(row, "tasks", 1, text -> WholeNumbers.parse("", text)) == 1,
                "more than one task; give each a row");
        long submit = cell(
                row,
                "submit",
                0,
                text -> text.contains("T")
                        ? OffsetDateTime.parse(text).toInstant().toEpochMilli()
                        : millis(text));
        return new TraceJob(
                row.text("id").isEmpty() ? String.valueOf(row.number()) : row.text("id"),
                submit,
                cost,
                cost,
                (int) cores,
                row.text("origin"));
    }

    private static long cell(Table.Row row, String column, long absent, ToLongFunction<String> parser) {
        try {
            return row.text(column).isEmpty() ? absent : parser.applyAsLong(row.text(column));
        } catch (IllegalArgumentException | DateTimeException e) {
            throw new IllegalArgumentException("a '" + column + "' that cannot be read, or only in two ways", e);
        }
    }

    private static long millis(String text) {
        return Character.isLetter(text.charAt(text.length() - 1))
                ? Durations.parse(text).toMillis()
                : WholeNumbers.parse("", text);
    }

    private static void require(boolean condition, String reason) {
        if (!condition) {
            throw new IllegalArgumentException(reason);
        }
    }
}
