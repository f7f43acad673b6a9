package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;

import io.evenkeel.internal.files.Names;
import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Numbers;
import io.evenkeel.internal.text.Text;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** A trace as a table, with a job's own field names and a {@code submit} column. */
final class CsvRows {
    private static final List<String> OPTIONAL =
            List.of("id", "submit", "cores", "memoryMb", "gpus", "tasks", "origin", "requested", "kind", "user");

    private final TextFile file;
    private final Table table;
    private final BareTimes bareTimes;
    private final SubmitTimes submitTimes;
    private final Names names;
    private long lastRow;

    CsvRows(TextFile file, String text, BareUnit unit) {
        this.file = file;
        this.table = new Table(file, text, List.of("cost"), OPTIONAL);
        this.bareTimes = new BareTimes(unit);
        this.submitTimes = new SubmitTimes(bareTimes);
        this.names = new Names(file);
        table.forEachRow(row -> {
            submitTimes.survey(row);
            List.of("cost", "requested", "submit").forEach(column -> bareTimes.survey(row.text(column)));
            lastRow = row.number();
        });
        submitTimes.conclude(file);
    }

    void forEach(Consumer<Table.Row> action) {
        table.forEachRow(action);
    }

    TraceJob job(Table.Row row) {
        require(row.number() != lastRow || !row.startsWithTotal(), "a row of totals");
        require(submitTimes.isEmpty() || !row.text("submit").isEmpty(), "no submit time");
        long cost = time(row, "cost", bareTimes::millis);
        Size size = size(
                cell(row, "cores", 1, Numbers::whole),
                cell(row, "memoryMb", 0, Numbers::whole),
                cell(row, "gpus", 0, CsvRows::gpuParts));
        require(cell(row, "tasks", 1, Numbers::whole) == 1, "more than one task; give each a row");
        long requested = time(row, "requested", bareTimes::millis);
        String kind = Names.canonical(row.text(row.text("kind").isEmpty() ? "user" : "kind"));
        names.note(row.place(), "kind", kind);
        return new TraceJob(
                row.text("id").isEmpty() ? String.valueOf(row.ordinal() + 1) : row.text("id"),
                time(row, "submit", submitTimes::millis),
                cost,
                Math.max(0, Math.min(requested, Durations.MAX.toMillis())),
                size,
                Names.canonical(row.text("origin")),
                kind);
    }

    /**
     * Returns a job's size, or throws {@link UnusableRowException} if it breaks the limits for a job. One GPU is
     * {@link Devices#PARTS} parts.
     */
    static Size size(long cores, long memoryMb, long gpuParts) {
        require(cores > 0 && cores <= JobRules.MAX_CORES, "no number of cores");
        require(
                memoryMb >= 0 && memoryMb <= Integer.MAX_VALUE,
                "memory that is not from 0 to " + Integer.MAX_VALUE + " MiB");
        require(
                gpuParts >= 0
                        && gpuParts <= JobRules.MAX_UNITS * Devices.PARTS
                        && (gpuParts < Devices.PARTS || gpuParts % Devices.PARTS == 0),
                "GPUs that are neither a fraction of one nor a whole number up to " + JobRules.MAX_UNITS);
        return new Size((int) cores, (int) memoryMb, (double) gpuParts / Devices.PARTS);
    }

    /** Parses a number of GPUs into parts. It rounds up, so that a small fraction does not become 0. */
    private static long gpuParts(String text) {
        return (long) Numbers.decimal(text)
                .multiply(BigDecimal.valueOf(Devices.PARTS))
                .setScale(0, RoundingMode.UP)
                .doubleValue();
    }

    private long time(Table.Row row, String column, Function<String, BigDecimal> parser) {
        return cell(row, column, 0, text -> {
            BigDecimal exact = parser.apply(text);
            BigDecimal whole = exact.setScale(0, RoundingMode.CEILING);
            if (whole.compareTo(exact) != 0) {
                file.warn(
                        "rounding " + column,
                        "%s: a replay rounds each %s up to whole milliseconds, such as %s%s"
                                .formatted(
                                        row.place(),
                                        column,
                                        Text.quote(text),
                                        bareTimes.areMillis() && !Durations.hasUnit(text)
                                                ? "; if these are seconds, give --time-unit s"
                                                : ""));
            }
            return whole.min(BigDecimal.valueOf(Long.MAX_VALUE))
                    .max(BigDecimal.ONE.negate())
                    .longValueExact();
        });
    }

    static long cell(Table.Row row, String column, long absent, ToLongFunction<String> parser) {
        try {
            return row.text(column).isEmpty() ? absent : parser.applyAsLong(row.text(column));
        } catch (IllegalArgumentException e) {
            throw unreadable(column, String.valueOf(e.getMessage()));
        } catch (DateTimeException e) {
            throw unreadable(column, Text.quote(row.text(column)) + " is no real date and time");
        }
    }

    private static UnusableRowException unreadable(String column, String cause) {
        return new UnusableRowException("a '" + column + "' that cannot be read", "the value " + cause);
    }
}
