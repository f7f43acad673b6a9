package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;

import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import java.math.BigDecimal;
import java.util.regex.Pattern;

/** The Standard Workload Format of the Parallel Workloads Archive. Columns after its 18 are ignored. */
final class SwfRows {
    private static final Pattern ROW = Pattern.compile("(?m)^\\h*+\\d++(\\h++-?[\\d.]++){17}(\\h.*+)?$");
    private static final Pattern BLANKS = Pattern.compile("\\h+");
    private static final int SUBMIT_SECONDS = 1;
    private static final int RUN_SECONDS = 3;
    private static final int ALLOCATED_CORES = 4;
    private static final int REQUESTED_CORES = 7;
    private static final int REQUESTED_SECONDS = 8;
    private static final int USER = 11;

    private SwfRows() {}

    static boolean isSwf(String text) {
        return ROW.matcher(text).find();
    }

    /** Whether the line is neither blank nor a comment. */
    static boolean isRow(String line) {
        return !line.isBlank() && !line.strip().startsWith(";");
    }

    static TraceJob job(String line) {
        String[] fields = BLANKS.split(line.strip(), USER + 2);
        require(fields.length > REQUESTED_CORES, "too few columns");
        int cores = (int) number(fields[number(fields[ALLOCATED_CORES]) > 0 ? ALLOCATED_CORES : REQUESTED_CORES]);
        require(cores > 0, "no number of cores");
        long cost = Math.round(1000 * number(fields[RUN_SECONDS]) * cores);
        long requested =
                fields.length > REQUESTED_SECONDS ? Math.round(1000 * number(fields[REQUESTED_SECONDS]) * cores) : 0;
        String user = fields.length > USER && !fields[USER].equals("-1") ? fields[USER] : "";
        return new TraceJob(
                fields[0],
                Math.round(1000 * number(fields[SUBMIT_SECONDS])),
                cost,
                Math.max(0, Math.min(requested, Durations.MAX.toMillis())),
                Size.ofCores(cores),
                "",
                user);
    }

    private static double number(String field) {
        require(field.length() <= Text.MAX_NAME_LENGTH, "a value that is too long");
        try {
            return new BigDecimal(field).doubleValue();
        } catch (NumberFormatException e) {
            throw new UnusableRowException("a value that is not a number", Text.quote(field));
        }
    }
}
